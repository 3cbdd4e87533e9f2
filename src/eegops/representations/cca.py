"""Canonical correlations with sines, the standard detector of steady-state responses (Lin et al., 2006)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eegops.common.settings import Count, Positive, added
from eegops.common.store import Signals
from eegops.representations.base import Representation


def _orthonormal(signals: np.ndarray) -> np.ndarray:
    """(..., rows, samples) to rows that are orthonormal and span the same; a flat row gives zeros."""
    centred = signals - signals.mean(axis=-1, keepdims=True)
    values, vectors = np.linalg.eigh(centred @ centred.swapaxes(-1, -2))
    live = values > 1e-10 * values[..., -1:]
    return (vectors * (live / np.sqrt(np.where(live, values, 1)))[..., None, :]).swapaxes(-1, -2) @ centred


class Cca(Representation):
    """For each frequency and harmonic, how well the best mixture of channels follows a sine of any phase.

    The mixture is found anew in each epoch, so the features carry over between people. A filter bank's bands
    are treated apart.

    With `combine`, a frequency's harmonics are fitted together, and its feature is the logarithm
    of the bands' weighted squared correlations.
    """

    frequencies: Annotated[list[Positive], Field(min_length=1)] | None = None
    """The frequencies in Hz, or `rates` for the dataset's; by default every half hertz from 5 to 45."""
    harmonics: Count = 2
    """How many multiples of each frequency count."""
    combine: bool = added(False)
    """Whether it is filter-bank CCA (Chen et al., 2015), with one feature for each frequency."""

    def _frequencies(self, signals: Signals) -> np.ndarray:
        if self.frequencies:
            return np.array(self.frequencies)
        highest = min(45, 0.49 * signals.sfreq / self.harmonics)
        return np.arange(min(5, highest), highest + 0.01, 0.5)

    def _sines(self, signals: Signals) -> np.ndarray:
        """(references, rows, samples). Combined, harmonics that the sampling rate cannot hold are left out."""
        hz = np.outer(self._frequencies(signals), np.arange(1, self.harmonics + 1))
        self.below_nyquist(hz[:, 0].max() if self.combine else hz.max(), signals)
        phases = 2 * np.pi * hz[..., None, None] * np.arange(signals.n_times) / signals.sfreq
        sines = np.concatenate([np.sin(phases), np.cos(phases)], axis=2) * (hz <= signals.sfreq / 2)[..., None, None]
        return _orthonormal(sines.reshape(len(hz) if self.combine else hz.size, -1, signals.n_times))

    def correlations(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, planes, references): the first canonical correlation."""
        sines = self._sines(signals)
        data = _orthonormal(epochs.reshape(len(epochs), signals.planes, -1, signals.n_times).astype(np.float64))
        products = (data @ sines.reshape(-1, signals.n_times).T).reshape(*data.shape[:3], *sines.shape[:2])
        products = products.swapaxes(2, 3)
        return np.sqrt(np.linalg.eigvalsh(products.swapaxes(-1, -2) @ products)[..., -1].clip(0))

    def transform(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, features)."""
        found = self.correlations(epochs, signals)
        if self.combine:
            weights = np.arange(1, signals.planes + 1) ** -1.25 + 0.25
            found = np.log(weights @ found**2 + 1e-10)
        return found.reshape(len(epochs), -1).astype(np.float32)


REPRESENTATION = Cca
