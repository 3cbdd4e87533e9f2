"""Datasets of recordings."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from eegops.common.errors import EegopsError, some
from eegops.common.store import Signals
from eegops.datasets.channels import is_other_sensor
from eegops.datasets.contents.base import Contents, Epochs, Survey
from eegops.datasets.labels import find_trials
from eegops.datasets.preparation import Cleaner, Prepared
from eegops.datasets.quality import find_problems
from eegops.datasets.readers import read_recording
from eegops.datasets.readers.uci import EmptyTrialError
from eegops.datasets.recording import Recording, content_hash
from eegops.datasets.spec import Cut, Dataset, match_path

_COLUMNS = ["subject", "session", "recording", "trial", "onset", "duration", "label"]


def read_in_dataset(path: Path, dataset: Dataset) -> Recording:
    """Read a file with a dataset's reader settings."""
    labels = dataset.labels
    return read_recording(path, dataset.reader, labels.name if labels.origin == "column" else None)


class WaveformEpochs(Epochs):
    """The windows that a cut takes from these trials of a recording."""

    def __init__(
        self, recording: Recording, trials: pd.DataFrame, signals: Signals, cut: Cut, clean: Cleaner, name: object
    ) -> None:
        self.signals = replace(signals, bands=())  # a model of a band table computes its bands from the samples
        self._prepared = Prepared(recording, self.signals, clean, name)
        self.rows = self._prepared.windows(trials, cut)
        self.lost = len(trials) - self.rows["trial"].nunique()
        self._offsets = self.rows["offset"].to_numpy()

    def read(self, indices: np.ndarray) -> np.ndarray:
        """(n, channels, samples)."""
        return self._prepared.epochs(self._offsets[indices])

    def hashes(self) -> np.ndarray:
        """Of the samples at the model's rate."""
        raw, length = self._prepared.raw, self.signals.n_times
        return np.array([content_hash(raw[offset : offset + length]) for offset in self._offsets], np.int64)

    def for_store(self, rows: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
        """Each sample that some window uses, once."""
        edges, offsets = np.zeros(len(self._prepared.raw) + 1, np.int32), rows["offset"].to_numpy()
        np.add.at(edges, offsets, 1)
        np.add.at(edges, offsets + self.signals.n_times, -1)
        used = np.cumsum(edges[:-1]) > 0
        return self._prepared.cleaned[used], rows.assign(offset=(np.cumsum(used) - 1)[offsets])


class Waveforms(Contents):
    """A recording a file."""

    def survey(self, names: list[str]) -> Survey:
        """The channels are those that most recordings have, and the rate is the commonest."""
        folder, dataset, notes = self.folder, self.dataset, []
        first_with: dict[int, str] = {}
        channels: dict[str, list[str]] = {}
        rates: Counter[float] = Counter()
        codes: set[str] = set()
        rows = []
        for name in names:
            subject = match_path(dataset.subject, name)
            if not subject:
                raise EegopsError(
                    f"{folder / name}: the `subject` pattern finds nothing in '{name}'. Correct the pattern."
                )
            try:
                recording = read_in_dataset(folder / name, dataset)
            except EmptyTrialError:
                notes.append(f"{name}: left out: a header without samples")
                continue
            notes += [f"{name}: {problem}" for problem in recording.warnings + find_problems(recording)]
            original = first_with.setdefault(content_hash(recording.data), name)
            trials = find_trials(recording, dataset.labels, folder / name, folder, subject)
            codes |= {event.code for event in recording.events}
            if original != name:
                notes.append(f"{name}: left out: a duplicate of {original}")
            elif not trials:
                why = "its subject is not in the table" if dataset.labels.origin == "subjects" else "no usable events"
                notes.append(f"{name}: left out: {why}")
            else:
                channels[name] = recording.channels
                rates[recording.sfreq] += 1
                session = match_path(dataset.session, name) or ""
                rows += [
                    (subject, session, name, f"{name}#{i}", t.onset, t.duration, t.code) for i, t in enumerate(trials)
                ]
        if not rows:
            raise EegopsError(
                f"{folder}: no recording has a usable event. Codes found: {some(sorted(codes), 12) or 'none'}. "
                "Correct `labels` in the dataset's file."
            )
        counts = Counter(channel for present in channels.values() for channel in present)
        common = [channel for channel, count in counts.items() if 2 * count > len(channels)]
        if rare := [channel for channel in counts if channel not in common]:
            notes.append(f"channel {some(rare, 64)}: left out: at most half of the recordings have it")
        common = [channel for channel in common if dataset.reader.channels or not is_other_sensor(channel)]
        sfreq = max(rates, key=lambda rate: (rates[rate], -rate))
        if len(rates) > 1:
            notes.append(f"mixed sampling rates ({some(sorted(rates))} Hz): the default rate is {sfreq:g} Hz")
        return Survey(common, [], sfreq, list(channels), pd.DataFrame(rows, columns=_COLUMNS), notes)

    def epochs(self, name: str, trials: pd.DataFrame, signals: Signals, cut: Cut, clean: Cleaner) -> Epochs | None:
        """Read, clean and cut a recording."""
        own = trials[trials["recording"] == name]
        if own.empty:
            return None
        return WaveformEpochs(read_in_dataset(self.folder / name, self.dataset), own, signals, cut, clean, name)
