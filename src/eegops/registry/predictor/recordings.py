"""The model that users hold: it reads, cleans and cuts a recording as its training did, and labels it."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eegops.common.environment import say
from eegops.common.errors import EegopsError, some
from eegops.common.files import list_files
from eegops.common.settings import parse
from eegops.datasets.channels import locate, standard_names
from eegops.datasets.contents import contents_of
from eegops.datasets.contents.base import Epochs
from eegops.datasets.contents.waveforms import WaveformEpochs, read_in_dataset
from eegops.datasets.labels import find_events, name_classes
from eegops.datasets.quality import find_problems
from eegops.datasets.readers import is_recording
from eegops.datasets.recording import Event, Recording
from eegops.datasets.spec import Cut, Dataset, Reader, match_path
from eegops.evaluation.predictions import decide, pool
from eegops.registry.predictor.classifier import Classifier
from eegops.results.models import ModelPackage


class Predictor:
    """Labels recordings. Its public part is `classes`, `channels`, `sfreq`, `predict` and `predict_array`."""

    def __init__(self, folder: Path, package: ModelPackage) -> None:
        self.folder, self.package, self.signals = folder, package, package.signals
        self.classes = list(package.record.classes)
        self.channels, self.sfreq = list(self.signals.channels), self.signals.sfreq
        self.classify = Classifier(folder, package)
        self._cut, self._clean = package.record.settings.epochs, package.record.settings.cleaning

    def _dataset(self, reader: dict[str, Any] | None = None) -> Dataset:
        """The training data's settings, with these changes. Only the model's own channels are asked for."""
        settings = parse(Reader, self.package.dataset.reader.plain() | (reader or {}), "options")
        if settings.channels:
            settings = settings.model_copy(update={"channels": self.channels})
        return self.package.dataset.model_copy(update={"reader": settings})

    def _label_epochs(self, epochs: Epochs, name: str) -> pd.DataFrame:
        if epochs.rows.empty:
            seconds = self.signals.n_times / self.sfreq
            raise EegopsError(f"{name}: it holds no whole epoch of {seconds:g} s. Give a longer recording.")
        if epochs.lost:
            say(f"{name}: {epochs.lost} events were passed over: too short, past the end or holding NaNs")
        return self.classify(epochs.read, epochs.rows, epochs.signals)

    def label_trials(self, folder: Path, files: list[str], trials: pd.DataFrame) -> pd.DataFrame:
        """One decision for each of these surveyed trials, from the raw files, indexed by trial."""
        contents = contents_of(folder, self._dataset())
        cut = ((name, contents.epochs(name, trials, self.signals, self._cut, self._clean)) for name in files)
        answers = [self._label_epochs(epochs, name) for name, epochs in cut if epochs]
        if not answers:
            raise EegopsError(f"{folder}: read as this model's training data was, it has none of these trials.")
        return decide(pool(pd.concat(answers), ["trial"])).set_index("trial", drop=False).rename_axis(None)

    def _label(
        self, recording: Recording, events: Sequence[Event] | None, name: str, subject: str | None, step: float | None
    ) -> pd.DataFrame:
        """At events or, without them, in sliding windows."""
        cut = self._cut
        if not events:
            stretch = (recording.epoch_length or recording.data.shape[1]) / recording.sfreq
            events = [Event(i * stretch, stretch, "") for i in range(round(recording.seconds / stretch))]
            cut = Cut(window=self.signals.n_times / self.sfreq, hop=step or cut.hop)
        trials = pd.DataFrame([event[:3] for event in events], columns=["onset", "duration", "label"])
        if not cut.duration:  # a marker without a length stands for one epoch
            trials.loc[trials["duration"] <= 1 / recording.sfreq, "duration"] = (
                cut.start + self.signals.n_times / self.sfreq
            )
        trials = trials.assign(subject=subject or "", recording=name, trial=[f"{name}#{i}" for i in range(len(trials))])
        return self._label_epochs(WaveformEpochs(recording, trials, self.signals, cut, self._clean, name), name)

    def subject_of(self, path: Path) -> str | None:
        """The subject that the dataset's pattern finds in the end of a path, preferring one of a bundle's."""
        parts = path.absolute().parts
        found = [match_path(self.package.dataset.subject, "/".join(parts[-depth:])) for depth in range(1, len(parts))]
        names = [name for name in found if name]
        bundled = self.package.subjects
        return next((name for name in names if name in bundled or not bundled), None)

    def read(self, path: Path, reader: dict[str, Any] | None = None) -> Recording:
        """Read a file as the training files were, whether or not it has their label column."""
        return read_in_dataset(path, self._dataset(reader))

    def events_of(self, recording: Recording, path: Path, codes: Sequence[str] | None) -> list[Event]:
        """The events with these codes or, by default, those that marked the training trials."""
        labels = self.package.dataset.labels
        if codes:
            beside = find_events(recording, labels, path) if labels.origin == "events-file" else []
            chosen = sorted(event for event in beside or recording.events if event.code in codes)
            if not chosen:
                present = sorted({event.code for event in beside or recording.events})
                raise EegopsError(
                    f"{path}: no event {some(codes)}. It has: {some(present, 12) or 'none'}. Correct --events."
                )
            return chosen
        if labels.origin == "ranges":
            return []  # the training recordings' timetable says nothing about a new one
        events = find_events(recording, labels, path)
        if labels.origin == "subjects":
            return events
        known = {name.casefold() for name in self.classes}
        return [event for event in name_classes(events, labels) if event.code.casefold() in known]

    def _file(
        self,
        path: Path,
        subject: str | None,
        events: Sequence[str] | None,
        step: float | None,
        reader: dict[str, Any] | None,
    ) -> pd.DataFrame:
        recording, subject = self.read(path, reader), subject or self.subject_of(path)
        for problem in recording.warnings + find_problems(recording):
            say(f"{path}: {problem}")
        found = [] if step else self.events_of(recording, path, events)
        if not found and not step and recording.seconds >= 2 * self.signals.n_times / self.sfreq:
            say(f"{path}: none of the model's events; labelling in sliding windows")
        return self._label(recording, found, str(path), subject, step).assign(subject=subject or str(path))

    def predict(
        self,
        paths: str | Path | Iterable[str | Path],
        *,
        subject: str | None = None,
        events: Sequence[str] | None = None,
        step: float | None = None,
        per_subject: bool = False,
        reader: dict[str, Any] | None = None,
    ) -> pd.DataFrame:
        """Label files, or all recordings in folders: `recording, onset, predicted, p_<class>...`.

        Args:
            paths: Recordings in any format that eegops reads. Channels are matched by name, and resampled.
            subject: Whose model of a bundle to use; by default the one that the path names.
            events: The codes to label at; by default those that marked the training trials.
            step: Label sliding windows this many seconds apart. A file without events gets windows anyway.
            per_subject: Average each subject's rows into one decision; `recording` is then the subject.
            reader: Settings of the dataset file's `reader` to change, such as ``{"sfreq": 128}``.
        """
        if step is not None and (events or not 0 < step < np.inf):
            raise EegopsError("--step is a positive number of seconds, and excludes --events. Give one of them.")
        files: list[Path] = []
        for path in map(Path, [paths] if isinstance(paths, str | Path) else paths):
            files += [path / name for name in list_files(path) if is_recording(name)] if path.is_dir() else [path]
        if not files:
            raise EegopsError("These paths hold no recording. Give files, or folders of them.")
        frame = pd.concat([self._file(path, subject, events, step, reader) for path in files], ignore_index=True)
        if per_subject:
            frame = decide(pool(frame, ["subject"]).assign(recording=lambda f: f["subject"], onset=0.0))
        return self.answer(frame)

    def predict_array(
        self,
        data: np.ndarray,
        sfreq: float,
        channels: Sequence[str],
        *,
        onsets: Sequence[float] | None = None,
        durations: Sequence[float] | None = None,
        codes: Sequence[str] | None = None,
        step: float | None = None,
        subject: str | None = None,
    ) -> pd.DataFrame:
        """Label (channels, samples) in µV: at ``onsets`` (the events' seconds), or in sliding windows.

        A model that cuts windows from long trials needs their ``durations``. One that takes trials in groups
        groups neighbours with the same entry in ``codes``.
        """
        values = np.array(data, np.float64)
        if values.ndim != 2 or len(values) != len(channels) or values.shape[1] < 2 or not 1 <= sfreq < 1e6:
            raise EegopsError(
                f"Expected ({len(channels)} channels, samples) and a rate in Hz; got {values.shape} at {sfreq}."
            )
        given: list[list[Any]] = [[] if each is None else list(each) for each in (onsets, durations, codes)]
        starts, lengths, names = given
        if {len(lengths), len(names)} - {0, len(starts)} or (step is not None and not 0 < step < np.inf):
            raise EegopsError(
                "`durations` and `codes` need an entry for each of `onsets`, and `step` must be positive."
            )
        events = [Event(*event) for event in zip(starts, lengths or repeat(0.0), names or repeat(""), strict=False)]
        return self.answer(
            self._label(Recording(values, sfreq, standard_names(channels)), events, "input", subject, step)
        )

    def request(
        self, path: Path, subject: str | None, codes: list[str] | None, step: float | None, reader: dict[str, Any]
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """The table, in the order of ``signals.columns``, and the params that ``serve`` takes for this file."""
        recording = self.read(path, reader)
        events = [] if step else self.events_of(recording, path, codes)
        return recording.data[locate(self.channels, recording.channels, path)].T, {
            "subject": subject or self.subject_of(path) or "",
            "sfreq": float(recording.sfreq),
            "step": float(step or 0),
            "onsets": [event.onset for event in events],
            "durations": [event.duration for event in events],
            "codes": [event.code for event in events],
        }

    def serve(self, table: pd.DataFrame, params: dict[str, Any]) -> pd.DataFrame:
        """Answer a request: a row a sample. MLflow gives a param that is not set as 0 or empty."""
        return self.predict_array(
            table.to_numpy().T,
            params.get("sfreq") or self.sfreq,
            list(table.columns),
            step=params.get("step") or None,
            subject=params.get("subject") or None,
            **{key: params.get(key) for key in ("onsets", "durations", "codes")},
        )

    def answer(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The public columns."""
        columns = ["recording", "onset", "predicted", *(f"p_{name}" for name in self.classes)]
        return frame[columns].astype({"recording": object, "predicted": object}).reset_index(drop=True)
