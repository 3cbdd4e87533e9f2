"""How far confidence is from accuracy."""

import numpy as np
import pandas as pd

from eegops.evaluation.predictions import arrays_of, hits

CALIBRATION_BINS = 10


def calibration(frame: pd.DataFrame) -> pd.DataFrame:
    """The mean `confidence`, `accuracy` and `share` of the rows in each bin of confidence."""
    confidence = arrays_of(frame)[1].max(axis=1)
    table = pd.DataFrame({"confidence": confidence, "accuracy": hits(frame)})
    bins = table.groupby(np.minimum((confidence * CALIBRATION_BINS).astype(int), CALIBRATION_BINS - 1))
    return bins.mean().assign(share=bins.size() / len(frame))


def calibration_error(frame: pd.DataFrame) -> float:
    """The mean gap between the two."""
    bins = calibration(frame)
    return (bins["share"] * (bins["accuracy"] - bins["confidence"]).abs()).sum()


METRIC = calibration_error
