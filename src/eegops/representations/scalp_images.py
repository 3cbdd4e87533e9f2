"""Band amplitudes as the colours of a scalp image (Bashivan et al., 2016)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from eegops.common.store import Signals
from eegops.representations.band_power import BandPower
from eegops.representations.interpolation import scalp_basis


class ScalpImages(BandPower):
    """(bands, size, size): azimuthal equidistant projection, cubic interpolation, zero outside."""

    size: Annotated[int, Field(ge=4, le=256)] = 32
    """The pixels of a side."""

    def transform(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, bands, channels)."""
        return np.ascontiguousarray(self.features(epochs, signals).swapaxes(1, 2))

    def input_names(self, signals: Signals) -> None:
        """Pixels have none."""

    def basis(self, signals: Signals) -> np.ndarray:
        """Zero outside the electrodes."""
        return scalp_basis(signals.channels, self.size, False)


REPRESENTATION = ScalpImages
