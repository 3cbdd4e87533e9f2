"""Automatic and tunable artifact removal (Bajaj et al., 2020), on wavelet packets."""

from functools import cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, field_validator

from eegops.common.errors import suggest
from eegops.common.settings import Positive, Settings


@cache
def _packet_matrices(wavelet: str, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The full-depth packet transform is linear: its analysis and synthesis as matrices."""
    import pywt

    nodes, lengths = np.eye(size)[:, None], []
    for _ in range(pywt.dwt_max_level(size, wavelet)):
        lengths.append(nodes.shape[-1])
        nodes = np.concatenate(pywt.dwt(nodes, wavelet, "symmetric"), axis=1)
    analysis = nodes.reshape(size, -1)
    nodes = np.eye(analysis.shape[1]).reshape(-1, *nodes.shape[1:])
    for length in reversed(lengths):
        nodes = pywt.idwt(*np.split(nodes, 2, axis=1), wavelet, "symmetric")[..., :length]
    return analysis, np.ascontiguousarray(nodes[:, 0])


def _percentile(ordered: np.ndarray, percent: float) -> np.ndarray:
    below, share = divmod(percent / 100 * (ordered.shape[1] - 1), 1)
    return (1 - share) * ordered[:, int(below)] + share * ordered[:, min(int(below) + 1, ordered.shape[1] - 1)]


class Atar(Settings):
    """Shrinks large wavelet coefficients in half-overlapping windows. `k1` and `k2` are in µV."""

    mode: Literal["soft", "linear", "eliminate"] = "soft"
    """Whether large coefficients are shrunk (`soft`), attenuated (`linear`) or set to zero."""
    wavelet: str = "db3"
    """A discrete wavelet of PyWavelets."""
    window: Annotated[int, Field(ge=16, le=2048, multiple_of=2)] = 128
    """The samples of a window. Windows overlap by half."""
    beta: Positive = 0.1
    """How fast the threshold falls as a window's coefficients spread."""
    k1: Positive = 10
    """The lowest threshold in µV."""
    k2: Positive = 100
    """The highest threshold in µV."""
    percentile_range: Annotated[float, Field(gt=0, le=100)] = 50
    """The middle percentiles whose range measures that spread."""

    @field_validator("wavelet")
    @classmethod
    def _known(cls, name: str) -> str:
        import pywt

        if name not in pywt.wavelist(kind="discrete"):
            raise ValueError(f"'{name}' is not a wavelet. {suggest(name, pywt.wavelist(kind='discrete'))}")
        return name

    def _shrink(self, coefficients: np.ndarray) -> None:
        ordered, half = np.sort(coefficients, axis=1), self.percentile_range / 2
        spread = _percentile(ordered, 50 + half) - _percentile(ordered, 50 - half)
        limit = np.maximum(self.k1, self.k2 * np.exp(-self.beta * 100 * spread / (2 * self.k2)))
        edge = 0.8 * limit[:, None]
        large = np.flatnonzero(
            np.abs(coefficients) >= edge if self.mode == "soft" else np.abs(coefficients) > limit[:, None]
        )
        flat = coefficients.reshape(-1)
        values, limit = flat[large], limit[large // coefficients.shape[1]]
        if self.mode == "soft":
            # alpha = ln((θa + θg) / (θa - θg)) / θg, and θg = 0.8 θa.
            flat[large] = limit * np.tanh(np.log(9) / (1.6 * limit) * values)
        elif self.mode == "linear":
            flat[large] = np.sign(values) * np.maximum(2 * limit - np.abs(values), 0)
        else:
            flat[large] = 0

    def __call__(self, data: np.ndarray) -> np.ndarray:
        """Clean (..., samples) in µV."""
        hop, n_times = self.window // 2, data.shape[-1]
        analysis, synthesis = _packet_matrices(self.wavelet, self.window)
        taper = np.hamming(self.window + 1)[:-1]
        synthesis = synthesis * (taper * hop / taper.sum())
        cleaned = np.empty(data.shape)
        for channel in np.ndindex(data.shape[:-1]):
            windows = np.lib.stride_tricks.sliding_window_view(np.pad(data[channel], hop), self.window)[::hop]
            coefficients = np.ascontiguousarray(windows) @ analysis
            self._shrink(coefficients)
            pieces = coefficients @ synthesis
            pieces[:-1, hop:] += pieces[1:, :hop]
            cleaned[channel] = pieces[:, hop:].reshape(-1)[:n_times]
        return cleaned
