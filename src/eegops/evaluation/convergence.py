"""Whether a fit was still learning when its epochs ran out."""

import numpy as np

from eegops.results.fits import FitRecord

_FALL = 0.002  # of the validation loss, for each epoch


def cut_short(fit: FitRecord, epochs: int) -> bool:
    """Whether it used all ``epochs``, and its validation loss fell over the last quarter to a low in the last tenth.

    A single epoch shows no end of learning, so it counts too.
    """
    losses = np.array(fit.curves.get("val_loss", []))
    if len(losses) < epochs:
        return False
    recent = max(1, epochs // 4)
    before = np.nanmin(losses[:-recent], initial=np.inf)
    late = np.nanargmin(losses) >= len(losses) - max(1, epochs // 10)
    return bool(late and np.nanmin(losses) < before * (1 - _FALL) ** recent)
