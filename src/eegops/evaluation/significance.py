"""Permutation tests and paired comparisons. Subjects and trials move whole, never single windows."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from eegops.common.recall import balanced_accuracy
from eegops.evaluation.intervals import resampled, resampling_units
from eegops.evaluation.predictions import hits
from eegops.protocols.provenance import codes, labels_belong_to_subjects

PERMUTATIONS = 999
_EXACT_UNITS = 14


def permuted_labels(rows: pd.DataFrame, count: int, seed: int = 0) -> Iterator[np.ndarray]:
    """Label codes, permuted where they are assigned: between subjects, or between a subject's trials."""
    rng, labels, subjects = np.random.default_rng(seed), codes(rows["label"]), codes(rows["subject"])
    by_subject = labels_belong_to_subjects(rows)
    units = subjects if by_subject else codes(rows["trial"])
    first = np.unique(units, return_index=True)[1]
    block = np.zeros(len(first)) if by_subject else subjects[first]
    in_blocks = np.argsort(block, kind="stable")
    for _ in range(count):
        dealt = np.empty(len(first), int)
        dealt[in_blocks] = labels[first][np.argsort(block + rng.random(len(first)))]
        yield dealt[units]


def p_value(observed: float, null: Sequence[float]) -> float:
    """The share of the null scores, and the observed one, that are at least as high."""
    return (1 + int((np.asarray(null) >= observed - 1e-12).sum())) / (1 + len(null))


def permutation_p(predictions: pd.DataFrame, count: int = PERMUTATIONS) -> float:
    """How often these predictions would score as well against permuted labels."""
    truth, names = pd.factorize(predictions["label"].to_numpy(object))
    predicted = pd.Index(names).get_indexer(predictions["predicted"].to_numpy(object))
    null = [balanced_accuracy(labels, predicted) for labels in permuted_labels(predictions, count)]
    return p_value(balanced_accuracy(truth, predicted), null)


def lead_share(first: pd.DataFrame, second: pd.DataFrame) -> float:
    """The share of paired bootstrap draws in which ``first`` has the higher balanced accuracy."""
    one_hot = pd.get_dummies(first["label"].to_numpy(object)).to_numpy(float)
    gain = (hits(first).astype(float) - hits(second))[:, None] * one_hot
    gains, counts = np.split(resampled(resampling_units(first), np.hstack([gain, one_hot])), 2, axis=1)
    return float(((gains / counts.clip(1)).sum(axis=1) > 1e-12).mean())


def paired_test(first: pd.DataFrame, second: pd.DataFrame) -> dict[str, float] | None:
    """The difference in accuracy on the trials that both tested in the same fold, with a sign-flip p-value."""
    per_trial = [
        frame.assign(right=hits(frame)).groupby(["subject", "trial", "trained_on"], observed=True)["right"].mean()
        for frame in (first, second)
    ]
    gain = (per_trial[0] - per_trial[1]).dropna().reset_index()
    if gain.empty:
        return None
    sums = np.bincount(resampling_units(gain), gain["right"])
    if len(sums) <= _EXACT_UNITS:
        signs = 1 - 2 * (np.arange(2 ** len(sums))[:, None] >> np.arange(len(sums)) & 1)
        p = float((np.abs(signs @ sums) >= abs(sums.sum()) - 1e-9).mean())
    else:
        rng = np.random.default_rng(0)
        p = p_value(abs(sums.sum()), [abs(rng.choice((-1, 1), len(sums)) @ sums) for _ in range(4 * PERMUTATIONS)])
    return {"difference": float(gain["right"].mean()), "n_trials": len(gain), "n_units": len(sums), "p": p}


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Holm's correction for multiple comparisons."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return adjusted
