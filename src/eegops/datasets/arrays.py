"""Store NumPy arrays and MNE Epochs as files that a dataset can read."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eegops.common.errors import EegopsError
from eegops.datasets.drafting.design import MIN_SUBJECTS_ACROSS


def write_epoch_files(
    folder: Path,
    epochs: Any,
    subjects: str | Sequence[str],
    labels: Sequence[object] | None,
    sfreq: float | None,
    channels: Sequence[str] | None,
) -> dict[str, Any]:
    """Write `<subject>/epochs-epo.fif` for each subject, and return the dataset's settings."""
    if isinstance(epochs, mne.BaseEpochs):
        picked = epochs.copy().load_data().pick("eeg")
        gaps = np.diff(picked.events[:, 0])
        if not isinstance(epochs, mne.EpochsArray) and ((gaps > 0) & (gaps < len(picked.times) - 1)).any():
            raise EegopsError(
                "These epochs overlap. Add the continuous recordings, so that splits can keep them apart."
            )
        names = {code: name for name, code in picked.event_id.items()}
        labels = [names[code] for code in picked.events[:, 2]] if labels is None else labels
        epochs, sfreq, channels = picked.get_data() * 1e6, picked.info["sfreq"], picked.ch_names
    if labels is None or sfreq is None or channels is None:
        raise EegopsError("An array needs `labels`, `sfreq` and `channels`. Pass all three.")
    data, classes = np.asarray(epochs, float), np.array([str(label) for label in labels])
    owners = np.array([subjects] * len(data) if isinstance(subjects, str) else [str(subject) for subject in subjects])
    if data.ndim != 3 or data.shape[:2] != (len(classes), len(channels)) or len(owners) != len(data):
        raise EegopsError(
            f"The array is {data.shape}, with {len(classes)} labels, {len(owners)} subjects and "
            f"{len(channels)} channels. "
            "Pass (epochs, channels, samples), and a label and subject for each epoch."
        )
    if odd := [str(subject) for subject in owners if not re.fullmatch(r"\w[\w .-]*", subject)]:
        raise EegopsError(f"The subject '{odd[0]}' cannot name a folder. Use letters, digits, - and _.")
    info = mne.create_info(list(channels), sfreq, "eeg")
    for subject in np.unique(owners):
        present, codes = np.unique(classes[owners == subject], return_inverse=True)
        events = np.c_[np.arange(len(codes)) * data.shape[2], np.zeros(len(codes), int), codes + 1]
        ids = {str(label): code for code, label in enumerate(present, 1)}
        (folder / subject).mkdir()
        own = mne.EpochsArray(data[owners == subject] / 1e6, info, events, event_id=ids, verbose="ERROR")
        own.save(folder / subject / "epochs-epo.fif", verbose="ERROR")
    return {"labels": {"from": "annotations"}, "per_subject": len(set(owners)) < MIN_SUBJECTS_ACROSS}
