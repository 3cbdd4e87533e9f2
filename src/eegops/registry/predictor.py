"""A packaged model: from a raw recording to probabilities, through the preprocessing of its training."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eegops.common.environment import say
from eegops.common.errors import EegopsError, some, suggest
from eegops.common.files import list_files, read_json
from eegops.common.settings import parse
from eegops.common.store import Signals, render
from eegops.datasets.channels import standard_names
from eegops.datasets.epoching import Prepared
from eegops.datasets.labels import find_events, name_classes
from eegops.datasets.quality import find_problems
from eegops.datasets.readers import TABLE_SUFFIXES, is_recording
from eegops.datasets.readers.bands import BandTable, read_bands
from eegops.datasets.recording import Event, Recording
from eegops.datasets.spec import Cut, Dataset, Reader, match_path
from eegops.datasets.survey import read_in_dataset
from eegops.evaluation import metrics
from eegops.registry.card import MODEL_FORMAT_VERSION
from eegops.representations import build_representation
from eegops.representations.base import represent
from eegops.representations.cleaning import Cleaning
from eegops.training.scaled import Scaled


def _rendered(values: np.ndarray, basis: np.ndarray | None, indices: np.ndarray) -> np.ndarray:
    return render(values[indices], basis)


class Predictor:
    """Labels recordings. Its public part is `classes`, `channels`, `sfreq`, `predict` and `predict_array`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.package = read_json(folder / "model.json", MODEL_FORMAT_VERSION)
        record = self.package["record"]
        settings = record["settings"]
        self.signals = Signals.load(self.package["signals"])
        self.classes: list[str] = record["classes"]
        self.channels, self.sfreq = list(self.signals.channels), self.signals.sfreq
        self.dataset, self.cut = Dataset(**self.package["dataset"]), Cut(**settings["epochs"])
        self._clean = Cleaning(**settings["cleaning"])
        self._representation = build_representation(settings["representation"])
        self._built = (
            settings["network"],
            tuple(record["data"]["shape"]),
            len(self.classes),
            settings["training"]["scaling"],
        )
        self._members: dict[str, list[Scaled]] = {}

    def _ensemble(self, subject: str | None) -> list[Scaled]:
        files = self.package["members"]
        name = next(iter(files)) if "" in files or (len(files) == 1 and not subject) else subject
        if not name and "" not in files:
            raise EegopsError(
                f"This model is a bundle, one for each of {some(files)}. Name the subject with --subject."
            )
        if name not in files:
            raise EegopsError(f"This bundle has no model for the subject '{name}'. {suggest(name, files)}")
        assert name is not None
        if name not in self._members:
            self._members[name] = [Scaled(*self._built).load(self.folder / Path(file).name) for file in files[name]]
        return self._members[name]

    def classify(
        self,
        read: Callable[[np.ndarray], np.ndarray],
        rows: pd.DataFrame,
        subject: str | None,
        signals: Signals | None = None,
    ) -> pd.DataFrame:
        """``rows`` with `predicted` and `p_<class>`, from their cleaned epochs."""
        signals, members, parts = signals or self.signals, self._ensemble(subject), []
        basis = self._representation.basis(signals)
        for values, made in represent(self._representation, read, rows.assign(position=np.arange(len(rows))), signals):
            examples = partial(_rendered, values, basis)
            each = [member.probabilities(examples, np.arange(len(values))) for member in members]
            parts.append((made, np.mean(each, axis=0)))
        columns = [f"p_{name}" for name in self.classes]
        frame = pd.concat([made for made, _ in parts], ignore_index=True)
        frame = pd.concat([frame, pd.DataFrame(np.concatenate([p for _, p in parts]), columns=columns)], axis=1)
        if self._representation.examples_per_epoch(signals) > 1:
            frame = metrics.pool(frame, ["position"]).reset_index(drop=True)
        return metrics.decide(frame.drop(columns="position"))

    def label_trials(
        self, recording: Recording, trials: pd.DataFrame, name: str, subject: str | None, cut: Cut | None = None
    ) -> pd.DataFrame:
        """Classify the epochs that the model's cut takes from these trials of a recording."""
        # A model that was trained on a band table computes the same bands from a raw recording.
        signals = Signals(self.signals.channels, self.sfreq, self.signals.n_times, (), self.signals.planes)
        prepared = Prepared(recording, signals, self._clean, name)
        rows = prepared.windows(trials, cut or self.cut)
        if rows.empty:
            raise EegopsError(
                f"{name}: it holds no whole epoch of {signals.n_times / self.sfreq:g} s. Give a longer recording."
            )
        if lost := len(trials) - rows["trial"].nunique():
            say(f"{name}: {lost} events were passed over: too short, past the end or holding NaNs")
        offsets = rows["offset"].to_numpy()
        return self.classify(lambda indices: prepared.epochs(offsets[indices]), rows, subject, signals)

    def _label(
        self, recording: Recording, events: Sequence[Event] | None, name: str, subject: str | None, step: float | None
    ) -> pd.DataFrame:
        """At events or, without them, in sliding windows."""
        cut = self.cut
        if not events:
            stretch = (recording.epoch_length or recording.data.shape[1]) / recording.sfreq
            events = [Event(i * stretch, stretch, "") for i in range(round(recording.seconds / stretch))]
            cut = Cut(window=self.signals.n_times / self.sfreq, hop=step or cut.hop)
        trials = pd.DataFrame([event[:3] for event in events], columns=["onset", "duration", "label"])
        if not cut.duration:  # a marker without a length stands for one epoch
            trials.loc[trials["duration"] <= 1 / recording.sfreq, "duration"] = (
                cut.start + self.signals.n_times / self.sfreq
            )
        trials = trials.assign(recording=name, trial=[f"{name}#{i}" for i in range(len(trials))])
        return self.label_trials(recording, trials, name, subject, cut)

    def label_table(self, bands: BandTable, subject: str | None) -> pd.DataFrame:
        """Classify the rows of a band table."""
        values = bands.select(self.channels, self.signals.bands).astype(np.float32)
        rows = pd.DataFrame({"recording": bands.row_names()})
        subjects = bands.texts("subject")
        rows = rows.assign(onset=0.0, subject=(subject or "") if subjects is None else subjects)
        if "" in self.package["members"]:
            return self.classify(values.__getitem__, rows, None)
        groups = rows.groupby("subject", sort=False).indices.items()
        return pd.concat([self.classify(values[own].__getitem__, rows.iloc[own], str(name)) for name, own in groups])

    def subject_of(self, path: Path) -> str | None:
        """The subject that the dataset's pattern finds in the end of a path, preferring one of a bundle's."""
        parts = path.absolute().parts
        found = [match_path(self.dataset.subject, "/".join(parts[-depth:])) for depth in range(1, len(parts))]
        names = [name for name in found if name]
        if "" in self.package["members"]:
            return names[0] if names else None
        return next((name for name in names if name in self.package["members"]), None)

    def read(self, path: Path, reader: dict[str, Any] | None = None) -> Recording:
        """Read a file as the training files were, whether or not it has their label column."""
        settings = parse(Reader, self.dataset.reader.plain() | (reader or {}), "options")
        if settings.channels:
            settings = settings.model_copy(update={"channels": self.channels})
        return read_in_dataset(path, self.dataset.model_copy(update={"reader": settings}))

    def events_of(self, recording: Recording, path: Path, codes: Sequence[str] | None) -> list[Event]:
        """The events with these codes or, by default, those that marked the training trials."""
        labels = self.dataset.labels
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
        if self.signals.bands and path.name.lower().endswith(TABLE_SUFFIXES) and (bands := read_bands(path)):
            return self.label_table(bands, subject)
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
            frame = metrics.decide(metrics.pool(frame, ["subject"]).assign(recording=lambda f: f["subject"], onset=0.0))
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

    def answer(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The public columns."""
        columns = ["recording", "onset", "predicted", *(f"p_{name}" for name in self.classes)]
        return frame[columns].astype({"recording": object, "predicted": object}).reset_index(drop=True)
