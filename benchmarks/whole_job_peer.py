"""The braindecode side of whole_job.py: arguments are the folder of recordings and the folds' subjects as JSON."""

import json
import sys
from pathlib import Path

import mne
import numpy as np
import torch
from braindecode import EEGClassifier
from braindecode.models import EEGNet
from joblib import Parallel, delayed
from skorch.callbacks import EarlyStopping, LRScheduler
from skorch.dataset import Dataset
from skorch.helper import predefined_split


def read(path: Path) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """A file's epochs, labels and subject."""
    mne.set_log_level("ERROR")
    raw = mne.io.read_raw_edf(path, preload=True).resample(128)
    raw.filter(0.1, 40, method="iir", iir_params={"order": 2, "ftype": "butter"})
    events, _ = mne.events_from_annotations(raw, {"T1": 0, "T2": 1})
    epochs = mne.Epochs(raw, events, tmin=0, tmax=4 - 1 / 128, baseline=(0, 0.1), preload=True)
    return epochs.get_data().astype(np.float32), epochs.events[:, 2], [path.parent.name] * len(epochs)


def fold(
    inputs: np.ndarray, labels: np.ndarray, train: np.ndarray, validation: np.ndarray, test: np.ndarray
) -> np.ndarray:
    """Which test rows are right, at the epoch of the lowest validation loss."""
    torch.set_num_threads(1)
    torch.manual_seed(0)
    inputs = ((inputs - inputs[train].mean()) / inputs[train].std()).clip(-8, 8)
    classifier = EEGClassifier(
        EEGNet(n_chans=64, n_outputs=2, n_times=512),
        criterion=torch.nn.CrossEntropyLoss,
        optimizer=torch.optim.Adam,
        lr=0.003,
        batch_size=32,
        max_epochs=10,
        train_split=predefined_split(Dataset(inputs[validation], labels[validation])),
        callbacks=[LRScheduler("CosineAnnealingLR", T_max=10), EarlyStopping(patience=10, load_best=True)],
        verbose=0,
    )
    return classifier.fit(inputs[train], labels[train]).predict(inputs[test]) == labels[test]


if __name__ == "__main__":
    inputs, labels, subjects = map(
        np.concatenate, zip(*map(read, sorted(Path(sys.argv[1]).rglob("*.edf"))), strict=True)
    )
    right = Parallel(2)(
        delayed(fold)(inputs, labels, *(np.isin(subjects, side) for side in sides)) for sides in json.loads(sys.argv[2])
    )
    print(f"{np.concatenate(right).mean():.3f}")
