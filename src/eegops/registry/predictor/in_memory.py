"""MNE's Raw and Epochs, and arrays of epochs, as a model's input."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eegops.common.environment import say
from eegops.common.errors import EegopsError
from eegops.datasets.readers.fif import events_rate
from eegops.datasets.readers.finishing import finish
from eegops.datasets.readers.format import Request
from eegops.datasets.readers.from_mne import VOLTS, event_names, from_epochs, from_raw
from eegops.datasets.recording import Event, Recording
from eegops.datasets.spec import Dataset


def as_epochs(values: np.ndarray, dataset: Dataset) -> Any:
    """An array (epochs, channels, samples) in µV, like the one that the model was trained on."""
    channels, sfreq = dataset.reader.channels, dataset.reader.sfreq
    if dataset.tmin is None or not channels or not sfreq:
        raise EegopsError("This model was trained on files, and an array has no names or rate. Pass mne.Epochs.")
    if values.ndim != 3 or values.shape[1] != len(channels) or not len(values):
        raise EegopsError(f"Expected (epochs, {len(channels)} channels, samples); got {values.shape}.")
    tmin = dataset.tmin if isinstance(dataset.tmin, float) else 0.0
    events = np.c_[np.arange(len(values)) * values.shape[2], np.ones((len(values), 2), int)]
    return mne.EpochsArray(values / 1e6, mne.create_info(channels, sfreq, "eeg"), events, tmin, verbose="ERROR")


def _request(dataset: Dataset, channels: list[str], name: str) -> Request:
    reader = dataset.reader
    if reader.unit != "auto" or reader.scale != 1:
        say(f"{name}: taken to be in volts; the `unit` and `scale` of the training files are not applied")
    return Request(
        reader.model_copy(update={"unit": "auto", "scale": 1, "sfreq": None}),
        keep=channels,
        classes=dataset.labels.classes,
    )


def raw_recording(raw: Any, dataset: Dataset, channels: list[str]) -> Recording:
    """As if it had been saved, and read with the dataset's settings."""
    request, path = _request(dataset, channels, "raw"), Path("raw")
    return finish(from_raw(path, raw, request, lambda name: VOLTS), path, request)


def epochs_recording(epochs: Any, dataset: Dataset, channels: list[str]) -> tuple[Recording, np.ndarray]:
    """The epochs back to back, each with an event where a training trial began; and the seconds of their own events."""
    request, path = _request(dataset, channels, "epochs"), Path("epochs")
    with mne.use_log_level("ERROR"):
        loaded = epochs if epochs.preload else epochs.copy().load_data()
        recording = finish(from_epochs(path, loaded, request, VOLTS, event_names(loaded), None), path, request)
    tmin = dataset.tmin or 0.0
    offset = 0.0 if isinstance(tmin, str) else round((tmin - epochs.tmin) * recording.sfreq) / recording.sfreq
    trials = recording.whole_trials()
    events = [
        Event(t.onset + offset, t.duration - offset, code) for t, code in zip(trials, event_names(loaded), strict=True)
    ]
    return replace(recording, events=events, warnings=[]), loaded.events[:, 0] / events_rate(loaded)
