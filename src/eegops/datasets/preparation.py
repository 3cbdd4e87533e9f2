"""Bring a recording to a model's channels and rate, and clean it. Training and prediction share this."""

from fractions import Fraction
from typing import Protocol

import numpy as np
import pandas as pd

from eegops.common.store import Signals, windows_at
from eegops.datasets.channels import locate
from eegops.datasets.recording import Recording
from eegops.datasets.spec import Cut


class Cleaner(Protocol):
    """What is done to a recording before epochs are cut from it."""

    @property
    def planes(self) -> int:
        """How many copies of the channels come out."""

    def __call__(self, data: np.ndarray, sfreq: float) -> np.ndarray:
        """(stretches, channels, samples) in µV to (stretches, planes x channels, samples)."""


def resample(data: np.ndarray, old: float, new: float) -> np.ndarray:
    """Polyphase resampling along the last axis."""
    if old == new:
        return data
    from scipy.signal import resample_poly

    ratio = Fraction(new / old).limit_denominator(5000)
    offset = data.mean(axis=-1, keepdims=True)
    return resample_poly(data - offset, ratio.numerator, ratio.denominator, axis=-1, padtype="edge") + offset


class Prepared:
    """A recording on a model's channels and rate. ``raw`` and ``cleaned`` are (samples, channels)."""

    def __init__(self, recording: Recording, signals: Signals, clean: Cleaner, name: object) -> None:
        self.signals = signals
        data = recording.data[locate(signals.channels, recording.channels, name)]
        missing = ~np.isfinite(data)
        self._gaps = np.flatnonzero(missing.any(axis=0)) / recording.sfreq
        for channel in np.flatnonzero(missing.any(axis=1)):
            # Bridged so that the filters can run; no epoch is cut across a bridge.
            known = np.flatnonzero(~missing[channel])
            data[channel] = np.interp(np.arange(data.shape[1]), known, data[channel, known]) if len(known) else 0
        stretches = data.reshape(len(data), -1, recording.epoch_length or data.shape[1]).swapaxes(0, 1)
        self._stretch_seconds = stretches.shape[2] / recording.sfreq
        stretches = resample(stretches, recording.sfreq, signals.sfreq)
        self._stretch = stretches.shape[2]
        self.raw, self.cleaned = (
            values.swapaxes(1, 2).reshape(-1, values.shape[1]).astype(np.float32, order="C")
            for values in (stretches, clean(stretches, signals.sfreq))
        )

    def windows(self, trials: pd.DataFrame, cut: Cut) -> pd.DataFrame:
        """A row for each whole window of each trial, with its `onset` and its `offset` in samples."""
        sfreq, length = self.signals.sfreq, self.signals.n_times
        hop = max(1, round((cut.hop or 0) * sfreq) or length)
        onsets = trials["onset"].to_numpy(float)
        stretch = np.floor(onsets / self._stretch_seconds + 1e-9).clip(min=0).astype(int)
        first = np.round((onsets - stretch * self._stretch_seconds + cut.start) * sfreq).astype(int)
        seconds = np.full(len(trials), cut.duration) if cut.duration else trials["duration"].to_numpy() - cut.start
        counts = (np.round(seconds * sfreq).astype(int) - length) // hop + 1
        counts = counts.clip(0, self._stretch if cut.window else 1)
        trial = np.repeat(np.arange(len(trials)), counts)
        within = first[trial] + hop * (np.arange(len(trial)) - np.repeat(np.cumsum(counts) - counts, counts))
        offsets = stretch[trial] * self._stretch + within
        rows = trials.iloc[trial].assign(onset=offsets / sfreq, duration=length / sfreq, offset=offsets)
        whole = (within >= 0) & (within + length <= self._stretch) & (offsets + length <= len(self.raw))
        whole &= np.searchsorted(self._gaps, offsets / sfreq) == np.searchsorted(self._gaps, (offsets + length) / sfreq)
        return rows[whole].reset_index(drop=True)

    def epochs(self, offsets: np.ndarray) -> np.ndarray:
        """Cleaned epochs, (n, channels, samples)."""
        return windows_at(self.cleaned, offsets, self.signals.n_times)
