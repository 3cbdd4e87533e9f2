"""Spatial covariance matrices, for Riemannian and log-Euclidean models."""

import numpy as np

from eegops.common.settings import Share
from eegops.common.store import Signals
from eegops.representations.base import Representation


class Covariance(Representation):
    """A shrunk covariance for each band of the filter bank; with `log`, its logarithm's upper triangle."""

    shrinkage: Share = 0.001
    normalise: bool = False
    log: bool = False

    def transform(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, planes, channels, channels), or (n, features) with `log`. `normalise` sets the mean variance to 1."""
        count = len(signals.channels)
        data = epochs.reshape(len(epochs), signals.planes, count, -1).astype(np.float64)
        data -= data.mean(axis=-1, keepdims=True)
        matrices = data @ data.swapaxes(-1, -2) / data.shape[-1]
        level = np.trace(matrices, axis1=-2, axis2=-1)[..., None, None] / count + 1e-10
        matrices = (1 - self.shrinkage) * matrices + self.shrinkage * level * np.eye(count)
        if self.normalise:
            matrices /= level.mean(axis=1, keepdims=True)
        if not self.log:
            return matrices.astype(np.float32)
        values, vectors = np.linalg.eigh(matrices)
        logs = (vectors * np.log(values)[..., None, :]) @ vectors.swapaxes(-1, -2)
        row, column = np.triu_indices(count)
        return (
            (logs[..., row, column] * np.where(row == column, 1, np.sqrt(2)))
            .reshape(len(epochs), -1)
            .astype(np.float32)
        )


REPRESENTATION = Covariance
