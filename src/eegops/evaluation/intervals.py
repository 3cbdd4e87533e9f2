"""Intervals of a score. Subjects and trials are resampled whole, never single windows."""

import numpy as np
import pandas as pd

from eegops.evaluation.predictions import hits

BOOTSTRAP_DRAWS = 2000


def resampling_units(frame: pd.DataFrame) -> np.ndarray:
    """Subjects; for a single subject, trials. The windows of a trial are never drawn apart."""
    return pd.factorize(frame["subject" if frame["subject"].nunique() > 1 else "trial"])[0]


def resampled(units: np.ndarray, values: np.ndarray, draws: int = BOOTSTRAP_DRAWS) -> np.ndarray:
    """(draws, columns): the sums of the (rows, columns) ``values`` over units drawn with replacement."""
    sums = np.stack([np.bincount(units, column) for column in values.T], axis=1)
    rng = np.random.default_rng(0)
    return np.array([sums[rng.integers(len(sums), size=len(sums))].sum(axis=0) for _ in range(draws)])


def interval(frame: pd.DataFrame) -> tuple[float, float]:
    """A 95% interval of the accuracy.

    The bootstrap's standard error is widened by Student's t, because percentiles of a few subjects cover
    far less than 95%. The interval is never narrower than Wilson's for the number of independent
    decisions, so subjects that happen to score alike do not make it vanish.
    """
    from scipy.special import stdtrit

    right, units = hits(frame), resampling_units(frame)
    count, mean = units.max() + 1, right.mean()
    if count < 2:
        return 0.0, 1.0
    sums = resampled(units, np.c_[right, np.ones(len(right))])
    half = stdtrit(count - 1, 0.975) * (sums[:, 0] / sums[:, 1]).std() * np.sqrt(count / (count - 1))
    all_or_none = np.isin(np.bincount(units, right) / np.bincount(units), (0, 1)).all()
    one_label_each = frame.groupby(units)["label"].nunique().max() == 1
    z2 = 1.96**2 / (count if all_or_none and one_label_each else frame["trial"].nunique())
    centre, reach = (mean + z2 / 2) / (1 + z2), np.sqrt(z2 * mean * (1 - mean) + z2**2 / 4) / (1 + z2)
    return float(max(0, min(mean - half, centre - reach))), float(min(1, max(mean + half, centre + reach)))
