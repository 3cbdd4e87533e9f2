"""Read, clean and cut a recording as a model's training did, and label it."""

from collections.abc import Iterable, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eegops.common.environment import say
from eegops.common.errors import EegopsError, counted
from eegops.datasets.channels import MissingChannelError, standard_names
from eegops.datasets.contents import contents_of
from eegops.datasets.contents.base import Epochs
from eegops.datasets.contents.waveforms import WaveformEpochs
from eegops.datasets.recording import Event, NotARecordingError, Recording
from eegops.datasets.spec import Cut
from eegops.evaluation.predictions import decide, pool
from eegops.registry.predictor.classifier import Classifier
from eegops.registry.predictor.inputs import Inputs, Options
from eegops.registry.predictor.wire import from_request, to_request
from eegops.results.models import ModelPackage


def _per_subject(frame: pd.DataFrame) -> pd.DataFrame:
    return decide(pool(frame, ["subject"]).assign(recording=lambda f: f["subject"], onset=0.0))


class Predictor:
    """Labels recordings.

    A version keeps its copy of this class, and every later ``Model`` calls that copy. So the methods that ``Model``
    uses may gain optional arguments, which it passes only when they are asked for, and may change in no other way.
    """

    def __init__(self, folder: Path, package: ModelPackage) -> None:
        self.folder, self.package, self.signals = folder, package, package.signals
        self.classes = list(package.record.classes)
        self.channels, self.sfreq = list(self.signals.channels), self.signals.sfreq
        self.classify, self._inputs = Classifier(folder, package), Inputs(package)
        self._cut, self._clean = package.record.settings.epochs, package.record.settings.cleaning

    def _label_epochs(self, epochs: Epochs) -> pd.DataFrame:
        for note in epochs.notes:
            say(f"{epochs.name}: {note}")
        if epochs.rejected:
            say(f"{epochs.name}: {counted(len(epochs.rejected), 'epoch')} left out: over {self._clean.reject:g} µV")
        if epochs.rows.empty:
            seconds = self.signals.n_times / self.sfreq
            raise EegopsError(
                f"{epochs.name}: it holds no whole, usable epoch of {seconds:g} s. Give a longer recording."
            )
        return self.classify(epochs.read, epochs.rows, epochs.signals)

    def label_trials(self, folder: Path, files: list[str], trials: pd.DataFrame) -> pd.DataFrame:
        """One decision for each of these surveyed trials, from the raw files, indexed by trial."""
        contents = contents_of(folder, self._inputs.dataset())
        answers = [
            self._label_epochs(epochs)
            for name in files
            for epochs in contents.epochs(name, trials, self.signals, self._cut, self._clean)
            if len(epochs.rows)
        ]
        if not answers:
            raise EegopsError(f"{folder}: read as this model's training data was, it has none of these trials.")
        return decide(pool(pd.concat(answers), ["trial"])).set_index("trial", drop=False).rename_axis(None)

    def _label(self, name: str, recording: Recording, events: Sequence[Event], options: Options) -> pd.DataFrame:
        """At events or, without them, in sliding windows."""
        cut, seconds = self._cut, self.signals.n_times / self.sfreq
        if not events:
            events, cut = recording.whole_trials(), Cut(window=seconds, hop=options.step or cut.hop)
        trials = pd.DataFrame([event[:3] for event in events], columns=["onset", "duration", "label"])
        if not cut.duration:  # a marker without a length stands for one epoch
            trials.loc[trials["duration"] <= 1 / recording.sfreq + 1e-9, "duration"] = cut.start + seconds
        trials = trials.assign(
            subject=options.subject or "", recording=name, trial=[f"{name}#{i}" for i in trials.index]
        )
        return self._label_epochs(
            WaveformEpochs(name, recording, trials, self.signals, cut, self._clean, options.interpolate)
        )

    def _file(self, path: Path, options: Options) -> list[pd.DataFrame]:
        answers = []
        for name, recording, events, own in self._inputs.read(path, options):
            try:
                answers.append(self._label(name, recording, events, own).assign(subject=own.subject or name))
            except MissingChannelError as error:
                more = (
                    "It has too few channels of known position to interpolate."
                    if options.interpolate
                    else "Or add --interpolate."
                )
                raise EegopsError(f"{error} {more}") from None
        return answers

    def predict(
        self,
        paths: str | Path | Iterable[str | Path],
        *,
        subject: str | None = None,
        events: Sequence[str] | None = None,
        step: float | None = None,
        per_subject: bool = False,
        reader: dict[str, Any] | None = None,
        interpolate: bool = False,
    ) -> pd.DataFrame:
        """Label files, or all recordings in folders."""
        options, answers = Options(subject, events, step, reader or {}, interpolate), []
        for path in map(Path, [paths] if isinstance(paths, str | Path) else paths):
            for file in self._inputs.files_in(path) if path.is_dir() else [path]:
                try:
                    answers += self._file(file, options)
                except NotARecordingError as error:
                    if file == path:
                        raise
                    say(f"{file}: left out: {error.cause(file)}")
        if not answers:
            raise EegopsError("These paths hold no recording. Give files, or folders of them.")
        frame = pd.concat(answers, ignore_index=True)
        return self.answer(_per_subject(frame) if per_subject else frame)

    def predict_loaded(self, source: Any, options: Options, per_subject: bool) -> pd.DataFrame:
        """Label MNE's Raw as a file is labelled; or each of MNE's Epochs, or of an array of them."""
        from eegops.registry.predictor import in_memory

        dataset = self._inputs.dataset(options.reader)
        if not isinstance(source, np.ndarray) and not hasattr(source, "event_id"):
            recording = in_memory.raw_recording(source, dataset, self.channels)
            frame = self._label(*self._inputs.input_of("raw", recording, options)).assign(
                subject=options.subject or "raw"
            )
        elif options.events or options.step:
            raise EegopsError("Each epoch is labelled, so `events` and `step` do not apply. Select epochs in MNE.")
        else:
            source = in_memory.loaded_epochs(source, self.package.dataset)
            recording = in_memory.epochs_recording(source, dataset, self.channels)
            seconds = self.signals.n_times / self.sfreq
            trials = in_memory.epoch_trials(source, dataset, self._cut.start, seconds, options.subject)
            cut = self._cut.model_copy(update={"start": 0.0})
            cuts = WaveformEpochs("epochs", recording, trials, self.signals, cut, self._clean, options.interpolate)
            frame = self._label_epochs(cuts).sort_values("onset", kind="stable")
            frame = frame.assign(
                onset=frame["onset"] + frame["to_own_time"], subject=frame["subject"].replace("", "epochs")
            )
        return self.answer(_per_subject(frame) if per_subject else frame)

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
        """Label (channels, samples) in µV."""
        values = np.array(data, np.float64)
        if values.ndim != 2 or len(values) != len(channels):
            raise EegopsError(f"Expected ({len(channels)} channels, samples); got {values.shape}.")
        recording = Recording(values, sfreq, standard_names(channels))
        return self._in_memory(recording, (onsets, durations, codes), Options(subject, step=step))

    def _in_memory(
        self, recording: Recording, events: Sequence[Sequence[Any] | None], options: Options
    ) -> pd.DataFrame:
        """``events`` are the onsets, durations and codes."""
        if recording.data.shape[1] < 2 or not 1 <= recording.sfreq < 1e6:
            raise EegopsError(f"Expected samples and a rate in Hz; got {recording.data.shape} at {recording.sfreq}.")
        starts, lengths, names = ([] if each is None else list(each) for each in events)
        if {len(lengths), len(names)} - {0, len(starts)}:
            raise EegopsError("`durations` and `codes` need an entry for each of `onsets`.")
        listed = [Event(*event) for event in zip(starts, lengths or repeat(0.0), names or repeat(""), strict=False)]
        return self.answer(self._label("input", recording, listed, options))

    def request(self, path: Path, options: Options) -> tuple[np.ndarray, dict[str, Any]]:
        """The table, in the order of ``signals.columns``, and the params that ``serve`` takes for this file."""
        found = self._inputs.read(path, options)
        if len(found) > 1:
            found = [each for each in found if each.recording.subject == options.subject]
        if len(found) != 1:
            raise EegopsError(f"{path} holds several recordings, and a request is for one. Choose it with --subject.")
        return to_request(found[0], self.channels)

    def request_body(self, path: Path, options: Options) -> dict[str, Any]:
        """The same as JSON, in MLflow's form."""
        values, params = self.request(path, options)
        return {"dataframe_split": {"columns": self.signals.columns, "data": values.tolist()}, "params": params}

    def serve(self, table: pd.DataFrame, params: dict[str, Any]) -> pd.DataFrame:
        """Answer a request: a row a sample."""
        recording, options = from_request(table, params, self.sfreq)
        return self._in_memory(recording, [params.get(key) for key in ("onsets", "durations", "codes")], options)

    def answer(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The public columns."""
        columns = ["recording", "onset", "predicted", *(f"p_{name}" for name in self.classes)]
        return frame[columns].astype({"recording": object, "predicted": object}).reset_index(drop=True)
