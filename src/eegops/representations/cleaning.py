"""What is done to a whole recording before epochs are cut from it."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from eegops.common.errors import EegopsError
from eegops.common.settings import Positive, Settings
from eegops.representations.atar import Atar


def butterworth(data: np.ndarray, sfreq: float, low: float | None, high: float | None, order: int) -> np.ndarray:
    """A zero-phase Butterworth filter along the last axis. A low-pass at or above Nyquist does nothing."""
    from scipy.signal import butter, sosfiltfilt

    high = high if high and high < sfreq / 2 else None
    if low and low >= (high or sfreq / 2):
        raise EegopsError(f"A filter's lower edge, {low:g} Hz, is not below {high or sfreq / 2:g} Hz. Lower it.")
    if not low and not high:
        return data
    kind = "bandpass" if low and high else "highpass" if low else "lowpass"
    sections = butter(order, [low, high] if low and high else low or high, kind, fs=sfreq, output="sos")
    return sosfiltfilt(sections, data, padlen=None if data.shape[-1] > 6 * len(sections) + 3 else data.shape[-1] - 1)


def align(data: np.ndarray, shrinkage: float) -> np.ndarray:
    """Euclidean alignment (He and Wu, 2020): whiten (stretches, channels, samples) by its mean covariance."""
    centred = data - data.mean(axis=-1, keepdims=True)
    values, vectors = np.linalg.eigh((centred @ centred.swapaxes(1, 2)).mean(axis=0) / data.shape[-1])
    values = (1 - shrinkage) * values.clip(min=0) + shrinkage * values.mean() + 1e-12
    return (vectors / np.sqrt(values)) @ vectors.T @ centred


class Cleaning(Settings):
    """The steps run in the order of these fields. Each uses one recording, and never its labels."""

    reference: Literal["as-recorded", "average"] = "as-recorded"
    highpass: Positive | None = None
    lowpass: Positive | None = None
    order: Annotated[int, Field(ge=1, le=10)] = 5
    atar: Atar | None = None
    filter_bank: list[tuple[Positive, Positive]] = []
    align: bool = False
    align_shrinkage: Annotated[float, Field(ge=0, le=1)] = 0.001

    @property
    def planes(self) -> int:
        """How many copies of the channels come out."""
        return len(self.filter_bank) or 1

    def __call__(self, data: np.ndarray, sfreq: float) -> np.ndarray:
        """(stretches, channels, samples) in µV to (stretches, planes x channels, samples)."""
        if self.reference == "average":
            data = data - data.mean(axis=1, keepdims=True)
        data = butterworth(data, sfreq, self.highpass, self.lowpass, self.order)
        if self.atar:
            data = self.atar(data)
        planes = [butterworth(data, sfreq, low, high, self.order) for low, high in self.filter_bank] or [data]
        if self.align:
            planes = [align(plane, self.align_shrinkage) for plane in planes]
        return np.concatenate(planes, axis=1) if len(planes) > 1 else planes[0]
