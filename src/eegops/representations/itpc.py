"""Inter-trial phase coherence images (Montilla-Trochez et al.)."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from eegops.common.errors import EegopsError
from eegops.common.settings import Count, Positive
from eegops.common.store import Signals
from eegops.representations.base import Representation
from eegops.representations.morlet import morlet
from eegops.representations.waveform import time_bins


class Itpc(Representation):
    """Images of the coherence of Morlet phases, across trials or across the sweeps of one."""

    low: Positive = 30
    """The lowest frequency in Hz."""
    high: Positive = 50
    """The highest."""
    count: Count = 21
    """How many frequencies there are."""
    cycles: Positive = 7
    """The width of a wavelet."""
    group: Count = 15
    """The consecutive trials of one class across which coherence is taken."""
    sweep: Positive | None = None
    """In place of a group, take it across the stretches of this many seconds in one trial."""
    average: Count = 1
    """First average this many neighbouring trials or sweeps."""
    bins: Count | None = None
    """Average the image in this many stretches of time."""
    channels: Literal["examples", "planes"] = "examples"
    """Whether each channel's image is an example, as in the paper, or a plane of one example."""

    @model_validator(mode="after")
    def _several_phases(self) -> Self:
        if self.sweep is None and self.group // self.average < 2:
            raise ValueError("the coherence of one trial is 1 everywhere. Raise `group`, or set `sweep`.")
        return self

    def trials_per_example(self) -> int:
        """One where the trial is cut into sweeps."""
        return 1 if self.sweep else self.group

    def examples_per_epoch(self, signals: Signals) -> int:
        """One a channel, or one."""
        return len(signals.channels) * signals.planes if self.channels == "examples" else 1

    def _coherence(self, trials: np.ndarray, signals: Signals) -> np.ndarray:
        """(trials, samples) of one channel to (count, samples)."""
        freqs = tuple(np.linspace(self.low, self.high, self.count))
        phases = morlet(trials - trials.mean(axis=-1, keepdims=True), signals.sfreq, freqs, self.cycles)
        if self.sweep:
            # The whole trial is transformed first, so that only its two ends have edge effects.
            length = round(self.sweep * signals.sfreq)
            sweeps = signals.n_times // max(length, 1)
            if sweeps // self.average < 2 or length < 2:
                raise EegopsError("representation itpc: an epoch holds under two sweeps. Shorten `sweep`.")
            phases = phases[0, :, : sweeps * length].reshape(self.count, sweeps, length).swapaxes(0, 1)
        if self.average > 1:
            whole = len(phases) // self.average
            phases = phases[: whole * self.average].reshape(whole, self.average, *phases.shape[1:]).sum(axis=1)
        weights = np.abs(phases)
        weights += np.float32(1e-20)
        phases *= np.reciprocal(weights, out=weights)
        return np.abs(phases.sum(axis=0)) / len(phases)

    def transform(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, channels, count, samples), or (n x channels, 1, count, samples)."""
        self.below_nyquist(self.high, signals)
        groups = epochs[:, None] if self.sweep else epochs
        images = np.array([[self._coherence(trials, signals) for trials in group.swapaxes(0, 1)] for group in groups])
        images = time_bins(images, self.bins)
        return images.reshape(-1, 1, *images.shape[2:]) if self.channels == "examples" else images


REPRESENTATION = Itpc
