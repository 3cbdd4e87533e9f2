"""Spatio-spectral feature images (Bajaj, thesis chapter 7)."""

from functools import cache
from typing import Annotated

import numpy as np
from pydantic import Field

from eegops.common.settings import Count
from eegops.common.store import Signals
from eegops.representations.base import Representation
from eegops.representations.interpolation import scalp_basis


@cache
def _tapered_dft(length: int, sfreq: float) -> np.ndarray:
    """Samples to (real, imaginary) parts whose squares sum to a one-sided Hamming power density."""
    taper = np.hamming(length + 1)[:-1]
    spectra = np.fft.rfft((np.eye(length) - 1 / length) * taper) / np.sqrt(sfreq * (taper**2).sum())
    spectra[:, 1 : (length + 1) // 2] *= np.sqrt(2)
    return np.hstack([spectra.real, spectra.imag]).astype(np.float32)


class Ssfi(Representation):
    """(bands, size, size) of log10(1 + Welch power), extrapolated to zero at four far corners."""

    bands: dict[str, tuple[float, float]] = {
        "delta": (0.1, 4),
        "theta": (4, 8),
        "alpha": (8, 14),
        "beta": (14, 30),
        "low-gamma": (30, 47),
        "high-gamma": (47, 64),
    }
    """The edges in Hz of each band, by its name."""
    segment: Count = 128
    """The samples of a segment of Welch's method."""
    size: Annotated[int, Field(ge=4, le=256)] = 64
    """The pixels of a side."""

    def power(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, bands, channels): the density summed over low <= f < high, in µV²/Hz."""
        length = min(self.segment, signals.n_times)
        hz = np.fft.rfftfreq(length, 1 / signals.sfreq)
        inside = np.array([(hz >= low) & (hz < high) for low, high in self.bands.values()], np.float32)
        segments = np.lib.stride_tricks.sliding_window_view(epochs, length, axis=-1)[:, :, :: length - length // 2]
        parts = segments.reshape(-1, length).astype(np.float32, copy=False) @ _tapered_dft(length, signals.sfreq)
        power = np.square(parts, out=parts) @ np.tile(inside, 2).T
        return power.reshape(*segments.shape[:3], -1).mean(axis=2).swapaxes(1, 2)

    def transform(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, bands, channels)."""
        return np.ascontiguousarray(np.log10(1 + self.power(epochs, signals)))

    def basis(self, signals: Signals) -> np.ndarray:
        """Extrapolated beyond the electrodes."""
        return scalp_basis(signals.channels, self.size, True)


REPRESENTATION = Ssfi
