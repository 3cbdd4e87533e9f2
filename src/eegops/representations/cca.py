"""Canonical correlations with sines, the standard detector of steady-state responses (Lin et al., 2006)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eegops.common.settings import Count, Positive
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
    """

    frequencies: Annotated[list[Positive], Field(min_length=1)]
    harmonics: Count = 2

    def correlations(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, planes, frequencies x harmonics): the first canonical correlation."""
        hz = np.outer(self.frequencies, np.arange(1, self.harmonics + 1)).ravel()
        self.below_nyquist(hz.max(), signals)
        phases = 2 * np.pi * np.outer(hz, np.arange(signals.n_times)) / signals.sfreq
        sines = _orthonormal(np.stack([np.sin(phases), np.cos(phases)], axis=1))
        data = _orthonormal(epochs.reshape(len(epochs), signals.planes, -1, signals.n_times).astype(np.float64))
        return np.linalg.svd(data[:, :, None] @ sines.swapaxes(1, 2), compute_uv=False)[..., 0]

    def transform(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, features)."""
        return self.correlations(epochs, signals).reshape(len(epochs), -1).astype(np.float32)


REPRESENTATION = Cca
