"""Mean spectral amplitude in bands: the 192 features of Do's autoencoder paper."""

from typing import ClassVar

import numpy as np

from eegops.common.errors import EegopsError, some
from eegops.common.store import Signals
from eegops.representations.base import Representation

LOG_FLOOR_UV = 0.01
USUAL_BANDS = {
    "delta": (0.0, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 13.0),
    "beta": (13.0, 30.0),
    "gamma": (30.0, 64.0),
}


class BandPower(Representation):
    """The mean of |FFT| / n, without a window, between each band's edges, both included."""

    reads_band_tables: ClassVar[bool] = True
    bands: dict[str, tuple[float, float]] = {"theta": (5, 8), "alpha": (9, 13), "beta": (14, 30)}
    """The edges in Hz of each band, by its name."""
    log: bool = False
    """Whether to take logarithms."""
    relative: bool = False
    """Whether to take logarithms, and then take out each epoch's mean."""

    def amplitudes(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, channels, bands) in µV."""
        if signals.bands:
            if missing := [band for band in self.bands if band not in signals.bands]:
                raise EegopsError(f"The band table has no {some(missing)}. List its bands in the representation.")
            return epochs[:, :, [signals.bands.index(band) for band in self.bands]]
        hz = np.fft.rfftfreq(signals.n_times, 1 / signals.sfreq)
        inside = np.array([(hz >= low - 1e-9) & (hz <= high + 1e-9) for low, high in self.bands.values()])
        if not inside.any(axis=1).all():
            raise EegopsError(f"representation {self.kind}: a band holds no frequency of these epochs. Widen it.")
        weights = inside / inside.sum(axis=1, keepdims=True) / signals.n_times
        return (np.abs(np.fft.rfft(epochs.astype(np.float64))) @ weights.T).astype(np.float32)

    def features(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, channels, bands), after `log` and `relative`."""
        values = self.amplitudes(epochs, signals)
        if self.log or self.relative:
            values = np.log(values + np.float32(LOG_FLOOR_UV))
        return values - values.mean(axis=(1, 2), keepdims=True) if self.relative else values

    def transform(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, channels x bands), a channel's bands side by side."""
        return self.features(epochs, signals).reshape(len(epochs), -1)

    def input_names(self, signals: Signals) -> list[str] | None:
        """Such as `AF7 beta`."""
        return [f"{channel} {band}" for channel in signals.channels * signals.planes for band in self.bands]


def usual_band_power(signals: Signals) -> BandPower:
    """Log amplitudes in the usual bands that such epochs hold; for a band table, in its own."""
    step = signals.sfreq / signals.n_times
    held = {
        name: (max(low, step), high)
        for name, (low, high) in USUAL_BANDS.items()
        if low < signals.sfreq / 2 and step <= high
    }
    return BandPower(bands=dict.fromkeys(signals.bands, (0.0, 0.0)) or held, log=True)


def split_into_bands(epochs: np.ndarray, signals: Signals) -> dict[str, np.ndarray]:
    """The part of ``epochs`` in each of the usual bands; for a band table, in each of its own."""
    if signals.bands:
        return {band: epochs * (np.arange(len(signals.bands)) == i) for i, band in enumerate(signals.bands)}
    hz, spectrum = np.fft.rfftfreq(signals.n_times, 1 / signals.sfreq), np.fft.rfft(epochs)
    return {
        name: np.fft.irfft(spectrum * ((hz >= low) & (hz < high)), signals.n_times)
        for name, (low, high) in USUAL_BANDS.items()
        if low < hz[-1]
    }


REPRESENTATION = BandPower
