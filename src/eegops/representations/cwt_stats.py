"""Three statistics of the wavelet magnitude in four bands (Berger and Yao)."""

import numpy as np

from eegops.common.errors import EegopsError
from eegops.common.store import Signals
from eegops.representations.cwt_images import Scalogram
from eegops.representations.filter_bank_stats import squarest


class CwtStats(Scalogram):
    """The mean, SD and maximum of Morlet magnitudes. 12 channels x 3 statistics fold into 6 x 6 for each band."""

    bands: dict[str, tuple[float, float]] = {"theta": (3, 8), "alpha": (8, 12), "beta": (12, 30), "gamma": (30, 64)}
    """The edges in Hz of each band, by its name."""

    def transform(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, 1, height, width, bands)."""
        hz, magnitude = self.frequencies(signals), np.abs(self.coefficients(epochs, signals))
        stats = []
        for name, (low, high) in self.bands.items():
            band = magnitude[:, :, (hz >= low) & (hz < high)]
            if not band.size:
                raise EegopsError(f"representation cwt-stats: no scale lies in the band {name}. Change `bands`.")
            stats.append([band.mean(axis=(2, 3)), band.std(axis=(2, 3)), band.max(axis=(2, 3))])
        values = np.array(stats).transpose(2, 3, 1, 0)
        return values.reshape(len(epochs), 1, *squarest(3 * epochs.shape[1]), len(self.bands))


REPRESENTATION = CwtStats
