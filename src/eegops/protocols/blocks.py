"""Find the stretches of a recording in which trials of one class follow each other by design."""

import numpy as np

_SURE_OF_ONE, _SURE_OF_ALL = 3.1, 2.33  # standard scores: p < 0.001 and p < 0.01
_RARE_RUN = 0.001


def find_blocks(recordings: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """A code for each trial, which those of a block share. The trials are in order, recording by recording.

    A run of one class is a block if it is its whole recording, if it is too long to be chance, or if the classes
    change less often than they would in a random order (the runs test of Wald and Wolfowitz).
    """
    counts = np.zeros((recordings.max() + 1, labels.max() + 1))
    np.add.at(counts, (recordings, labels), 1)
    size, squares, cubes = ((counts**power).sum(axis=1) for power in (1, 2, 3))
    starts = np.r_[True, (np.diff(recordings) != 0) | (np.diff(labels) != 0)]
    shortfall = size + 1 - squares / size - np.bincount(recordings, starts)
    variance = (squares * (squares + size * (size + 1)) - 2 * size * cubes - size**3) / (size**2 * (size - 1).clip(1))
    spread = np.sqrt(variance.clip(1e-9))
    blocked = (shortfall > _SURE_OF_ONE * spread) | (squares == size**2)
    blocked |= shortfall.sum() > _SURE_OF_ALL * np.linalg.norm(spread)
    runs = np.cumsum(starts) - 1
    share = counts[recordings, labels] / size[recordings]
    too_long = size[recordings] * share ** np.bincount(runs)[runs] < _RARE_RUN
    return np.cumsum(starts | ~(blocked[recordings] | too_long)) - 1
