"""The functions of the public interface that work on a whole project."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from eegops.common.environment import project_root
from eegops.datasets.arrays import write_epoch_files
from eegops.project.datasets import adopt_folder, new_dataset_file


def add_epochs(
    name: str,
    epochs: Any,
    *,
    subjects: str | Sequence[str],
    labels: Sequence[object] | None = None,
    sfreq: float | None = None,
    channels: Sequence[str] | None = None,
    project: str | Path | None = None,
) -> Path:
    """Add epochs from Python to a project as a dataset, and return its file.

    Args:
        name: The dataset's name.
        epochs: ``mne.Epochs``, or an array (epochs, channels, samples) in µV, in the order of recording.
            They must not overlap: the audit cannot see where they were cut from.
        subjects: Each epoch's subject, or one name for all.
        labels: Each epoch's class. For MNE epochs, their event names by default.
        sfreq: For an array, its rate in Hz.
        channels: For an array, its channels' names.
        project: The project's folder; by default the one around the working directory.
    """
    root = Path(project).absolute() if project else project_root()
    new_dataset_file(root, name)
    with TemporaryDirectory(prefix="eegops-") as folder:
        settings = write_epoch_files(Path(folder), epochs, subjects, labels, sfreq, channels)
        return adopt_folder(root, Path(folder), name, {"version": 1, "folder": name, **settings})
