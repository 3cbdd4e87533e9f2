"""Cut recordings into epochs. Training and prediction share these functions."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eegops.common.errors import EegopsError
from eegops.common.store import Signals, StoreWriter, windows_at
from eegops.datasets.channels import AROUND_EYES, locate, standard_name
from eegops.datasets.recording import Recording, content_hash
from eegops.datasets.spec import Cut, Dataset
from eegops.datasets.survey import band_trials, read_in_dataset

Cleaner = Callable[[np.ndarray, float], np.ndarray]
"""(stretches, channels, samples) and a rate, to the same with a multiple of the channels."""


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


def choose_channels(present: Sequence[str], cut: Cut, where: object) -> tuple[str, ...]:
    """The channels that a cut keeps. In `exclude`, `eyes` stands for the channels around the eyes."""
    wanted = [present[i] for i in locate(cut.channels, present, where)] if cut.channels else present
    dropped = {standard_name(name).casefold() for name in cut.exclude}
    if "eyes" in dropped:
        dropped |= {name.casefold() for name in AROUND_EYES}
    kept = tuple(name for name in wanted if name.casefold() not in dropped)
    if not kept:
        raise EegopsError(f"{where}: no channel is left. Check `epochs.channels` and `epochs.exclude`.")
    return kept


def epoch_shape(survey: dict[str, Any], trials: pd.DataFrame, cut: Cut, planes: int, where: object) -> Signals:
    """The channels, rate and length that a cut gives on a dataset."""
    sfreq = cut.sfreq or survey["sfreq"]
    seconds = cut.window or cut.duration
    if seconds is None:
        shortest, longest = trials["duration"].min(), trials["duration"].max()
        if shortest < 0.8 * longest:
            raise EegopsError(
                f"{where}: trials last from {shortest:g} to {longest:g} s. Set `epochs.duration` or `epochs.window`."
            )
        seconds = shortest - cut.start
    if seconds * sfreq < 8:
        raise EegopsError(f"{where}: an epoch would have under 8 samples. Set `epochs.duration`, in seconds.")
    channels = choose_channels(survey["channels"], cut, where)
    return Signals(channels, sfreq, round(seconds * sfreq), tuple(survey["bands"]), planes)


def _first_seen(rows: pd.DataFrame, seen: set[int], name: str, notes: list[str]) -> pd.DataFrame:
    repeated = rows["content"].duplicated().to_numpy() | np.array(
        [content in seen for content in rows["content"]], bool
    )
    seen.update(rows["content"].tolist())
    if repeated.any():
        notes.append(
            f"{name}: {repeated.sum()} epochs left out as duplicates, first in {rows['trial'][repeated].iloc[0]}"
        )
    return rows[~repeated].assign(sources="")


def write_epochs(
    folder: Path,
    dataset: Dataset,
    survey: dict[str, Any],
    trials: pd.DataFrame,
    signals: Signals,
    cut: Cut,
    clean: Cleaner,
    target: Path,
) -> list[str]:
    """Write a store of epochs, one recording at a time. Returns a note for all that was left out."""
    writer = StoreWriter(target)
    notes: list[str] = []
    seen: set[int] = set()
    by_recording = trials.groupby("recording", sort=False)
    for name in survey["files"]:
        if signals.bands:
            table, rows = band_trials(folder, name, dataset)
            values = table.select(signals.channels, signals.bands)
            rows = rows.assign(content=[content_hash(values[i]) for i in rows.index])
            rows = _first_seen(rows[rows["trial"].isin(trials["trial"])], seen, name, notes)
            writer.append(values[rows.index], rows)
            continue
        if name not in by_recording.groups:
            continue
        own, recording = by_recording.get_group(name), read_in_dataset(folder / name, dataset)
        if missing := [channel for channel in signals.channels if channel not in recording.channels]:
            notes.append(f"{name}: left out: it lacks channel {', '.join(missing)}")
            continue
        prepared = Prepared(recording, signals, clean, name)
        rows = prepared.windows(own, cut)
        if lost := len(own) - rows["trial"].nunique():
            notes.append(f"{name}: {lost} of {len(own)} trials left out: too short, past the end or holding NaNs")
        rows["content"] = np.array(
            [content_hash(prepared.raw[i : i + signals.n_times]) for i in rows["offset"]], np.int64
        )
        rows = _first_seen(rows, seen, name, notes)
        if len(rows):
            edges = np.zeros(len(prepared.raw) + 1, np.int32)
            np.add.at(edges, rows["offset"].to_numpy(), 1)
            np.add.at(edges, rows["offset"].to_numpy() + signals.n_times, -1)
            used = np.cumsum(edges[:-1]) > 0
            writer.append(prepared.cleaned[used], rows.assign(offset=(np.cumsum(used) - 1)[rows["offset"]]))
    if not writer.n_rows:
        raise EegopsError(f"{folder}: no trial holds a whole epoch. Shorten `epochs.duration` or `epochs.window`.")
    writer.close(signals, classes=survey["classes"], continuous=not signals.bands, notes=notes)
    return notes
