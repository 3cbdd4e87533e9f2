"""Scores of a table of predictions, with their chance level and interval."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

BOOTSTRAP_DRAWS = 2000
CALIBRATION_BINS = 10


def classes_of(frame: pd.DataFrame) -> list[str]:
    """The classes, from the `p_<class>` columns."""
    return [column[2:] for column in frame.columns if column.startswith("p_")]


def arrays_of(frame: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The true class indices and the (rows, classes) probabilities."""
    classes = classes_of(frame)
    truth = pd.Categorical(frame["label"], categories=classes).codes.astype(int)
    return truth, frame[[f"p_{name}" for name in classes]].to_numpy(np.float64)


def decide(frame: pd.DataFrame) -> pd.DataFrame:
    """Set `predicted`, in front of the probabilities."""
    classes = classes_of(frame)
    columns = [f"p_{name}" for name in classes]
    predicted = pd.Categorical.from_codes(frame[columns].to_numpy().argmax(axis=1), classes)
    return pd.concat([frame.drop(columns=columns).assign(predicted=predicted), frame[columns]], axis=1)


def pool(frame: pd.DataFrame, by: list[str], keep_rows: bool = False) -> pd.DataFrame:
    """Average the probabilities within groups, and keep one row of each, or all."""
    columns = [f"p_{name}" for name in classes_of(frame)]
    pooled = frame.copy()
    pooled[columns] = frame.groupby(by, observed=True, dropna=False)[columns].transform("mean").to_numpy()
    return pooled if keep_rows else pooled.drop_duplicates(by)


def hits(frame: pd.DataFrame) -> np.ndarray:
    """Which rows are right."""
    return frame["label"].to_numpy(object) == frame["predicted"].to_numpy(object)


def accuracy(frame: pd.DataFrame) -> float:
    """The share of rows that are right."""
    return float(hits(frame).mean())


def balanced_accuracy(frame: pd.DataFrame) -> float:
    """The mean recall of the classes that are present."""
    labels = pd.factorize(frame["label"])[0]
    return float((np.bincount(labels, hits(frame)) / np.bincount(labels)).mean())


def validation_scores(frame: pd.DataFrame) -> dict[str, float]:
    """The scores of validation rows."""
    return {"val_accuracy": accuracy(frame), "val_balanced_accuracy": balanced_accuracy(frame)}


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


def chance(frame: pd.DataFrame, per_subject: bool = False) -> float:
    """The accuracy of always naming the commonest class; each subject's own, where each has a model."""
    if not per_subject:
        return float(frame["label"].value_counts().max() / len(frame))
    counts = frame.groupby(["subject", "label"], observed=True).size()
    return float(counts.groupby("subject", observed=True).max().sum() / len(frame))


def calibration(frame: pd.DataFrame) -> pd.DataFrame:
    """The mean `confidence`, `accuracy` and `share` of the rows in each bin of confidence."""
    confidence = arrays_of(frame)[1].max(axis=1)
    table = pd.DataFrame({"confidence": confidence, "accuracy": hits(frame)})
    bins = table.groupby(np.minimum((confidence * CALIBRATION_BINS).astype(int), CALIBRATION_BINS - 1))
    return bins.mean().assign(share=bins.size() / len(frame))


def metric_suffixes(classes: Sequence[str]) -> list[str]:
    """Class names as MLflow allows them in a metric's name."""
    safe = [re.sub(r"[^A-Za-z0-9_-]", "_", name)[:100] for name in classes]
    return safe if len(set(safe)) == len(safe) else [f"{index}_{name}" for index, name in enumerate(safe)]


def confusion_counts(frame: pd.DataFrame) -> np.ndarray:
    """(true, predicted)."""
    truth, probabilities = arrays_of(frame)
    count = probabilities.shape[1]
    return np.bincount(truth * count + probabilities.argmax(axis=1), minlength=count**2).reshape(count, count)


def score(frame: pd.DataFrame) -> dict[str, float]:
    """The scores that runs and folds share. AUROC is the mean of one class against the rest."""
    from sklearn.metrics import roc_auc_score

    truth, probabilities = arrays_of(frame)
    one_hot, counts = np.eye(probabilities.shape[1])[truth], confusion_counts(frame)
    bins = calibration(frame)
    scores = {
        "accuracy": accuracy(frame),
        "balanced_accuracy": balanced_accuracy(frame),
        "chance": chance(frame),
        "loss": -np.log(probabilities[np.arange(len(truth)), truth].clip(1e-7)).mean(),
        "mse": ((probabilities - one_hot) ** 2).mean(),
        "calibration_error": (bins["share"] * (bins["accuracy"] - bins["confidence"]).abs()).sum(),
        "n_test": len(frame),
    }
    if len(present := np.unique(truth)) > 1:
        scores["auroc"] = np.mean([roc_auc_score(truth == c, probabilities[:, c]) for c in present])
    for c, name in enumerate(metric_suffixes(classes_of(frame))):
        right, said, true = counts[c, c], counts[:, c].sum(), counts[c].sum()
        if true:
            scores |= {
                f"precision_{name}": right / max(said, 1),
                f"recall_{name}": right / true,
                f"f1_{name}": 2 * right / (said + true),
            }
    return {name: float(value) for name, value in scores.items()}


def score_run(frame: pd.DataFrame, per_subject: bool, folds: list[dict[str, float]]) -> dict[str, float]:
    """The scores pooled over all folds, their interval, and their spread from fold to fold."""
    scores, table = score(frame), pd.DataFrame(folds)
    scores["ci_low"], scores["ci_high"] = interval(frame)
    scores["chance"] = chance(frame, per_subject)
    scores |= {f"fold_accuracy_{how}": float(table["accuracy"].agg(how)) for how in ("mean", "min", "max")}
    spread = table.filter(regex="^(accuracy|loss|mse|precision_.*|recall_.*|f1_.*)$").std().dropna()
    return scores | {f"sd_{name}": float(value) for name, value in spread.items()}
