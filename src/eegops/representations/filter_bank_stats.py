"""Five statistics in each band of a narrow filter bank (Berger and Yao)."""

from functools import lru_cache
from math import isqrt

import numpy as np

from eegops.common.settings import Count, Positive
from eegops.common.store import Signals
from eegops.representations.base import Representation
from eegops.representations.cleaning import butterworth

_MATRIX_MAX_SAMPLES = 512


def squarest(count: int) -> tuple[int, int]:
    """The two factors of ``count`` that are nearest to each other."""
    height = max(factor for factor in range(1, isqrt(count) + 1) if count % factor == 0)
    return height, count // height


def _filter(data: np.ndarray, sfreq: float, edges: tuple[float, ...], order: int) -> np.ndarray:
    bands = [butterworth(data, sfreq, low, high, order) for low, high in zip(edges, edges[1:], strict=False)]
    return np.stack(bands, axis=-2).astype(np.float32)


@lru_cache(maxsize=2)
def _matrix(n_times: int, sfreq: float, edges: tuple[float, ...], order: int) -> np.ndarray:
    return _filter(np.eye(n_times), sfreq, edges, order).reshape(n_times, -1)


class FilterBankStats(Representation):
    """Each band's mean, maximum, excess kurtosis, variance and skewness. 14 channels x 56 bands fold into 28 x 28."""

    low: Positive = 3
    """The lower edge of the first band in Hz."""
    high: Positive = 59
    """The upper edge of the last."""
    count: Count = 56
    """How many bands there are."""
    order: Count = 2
    """The order of each Butterworth filter."""

    def transform(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, 1, height, width, 5)."""
        edges = tuple(np.linspace(self.low, min(self.high, 0.49 * signals.sfreq), self.count + 1))
        stats = []
        for epoch in epochs - epochs.mean(axis=-1, keepdims=True):
            if signals.n_times <= _MATRIX_MAX_SAMPLES:
                bands = (epoch @ _matrix(signals.n_times, signals.sfreq, edges, self.order)).reshape(
                    -1, signals.n_times
                )
            else:
                bands = _filter(epoch, signals.sfreq, edges, self.order).reshape(-1, signals.n_times)
            mean, peak = bands.mean(axis=1), bands.max(axis=1)
            bands -= mean[:, None]
            squares = bands * bands
            variance = squares.mean(axis=1)
            safe = np.maximum(variance, 1e-12)
            kurtosis = np.vecdot(squares, squares) / signals.n_times / safe**2 - 3
            skewness = np.vecdot(squares, bands) / signals.n_times / safe**1.5
            stats.append(np.stack([mean, peak, kurtosis, variance, skewness], axis=1))
        return np.array(stats, np.float32).reshape(len(epochs), 1, *squarest(epochs.shape[1] * self.count), 5)


REPRESENTATION = FilterBankStats
