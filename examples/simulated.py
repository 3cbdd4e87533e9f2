"""Simulated epochs, so that the examples need no download. Put your own in their place."""

import mne
import numpy as np
import pandas as pd
from scipy.signal import lfilter

CHANNELS = ["FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz"]


def imagery_epochs(n_subjects: int = 8, n_trials: int = 30, seed: int = 0) -> mne.Epochs:
    """Two seconds at 128 Hz. Imagining a hand weakens the 10 Hz rhythm over the other side of the head."""
    rng, epochs, codes = np.random.default_rng(seed), [], []
    for _ in range(n_subjects):
        hands = rng.permutation(np.arange(n_trials) % 2)
        noise = lfilter([1], [1, -0.9], rng.normal(0, 4, (n_trials, len(CHANNELS), 256)))
        rhythm = np.sin(2 * np.pi * (rng.normal(10, 0.5) * np.arange(256) / 128 + rng.random((n_trials, 2, 1))))
        strength = np.where(hands[:, None] == [1, 0], 4.5, 8) * rng.lognormal(0, 0.25, (n_trials, 2))
        noise[:, [CHANNELS.index("C3"), CHANNELS.index("C4")]] += strength[..., None] * rhythm
        epochs.append((np.eye(len(CHANNELS)) + rng.normal(0, 0.1, (len(CHANNELS),) * 2)) @ noise)
        codes += list(hands + 1)
    return mne.EpochsArray(
        np.concatenate(epochs) * 1e-6,
        mne.create_info(CHANNELS, 128, "eeg"),
        np.c_[np.arange(len(codes)) * 512, np.zeros(len(codes), int), codes],
        event_id={"left": 1, "right": 2},
        metadata=pd.DataFrame({"subject": np.repeat(np.arange(1, n_subjects + 1), n_trials)}),
        verbose="ERROR",
    )
