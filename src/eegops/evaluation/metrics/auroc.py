"""The area under the ROC curve."""

import numpy as np
import pandas as pd

from eegops.evaluation.predictions import arrays_of


def auroc(frame: pd.DataFrame) -> float | None:
    """The mean of each class against the rest; None where only one is present."""
    from sklearn.metrics import roc_auc_score

    truth, probabilities = arrays_of(frame)
    if len(present := np.unique(truth)) < 2:
        return None
    return float(np.mean([roc_auc_score(truth == c, probabilities[:, c]) for c in present]))


METRIC = auroc
