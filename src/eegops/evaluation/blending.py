"""Average the predictions of several experiments, and find the weights to do it with.

A table of predictions stands for one fold. The average is a weighted sum of log probabilities, so that models with
independent evidence strengthen each other.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import softmax

from eegops.evaluation.predictions import arrays_of, classes_of, decide
from eegops.evaluation.selection import NEARLY_ALL
from eegops.protocols.provenance import codes
from eegops.training.mixing import fit_mixture, log_scores, trial_shares

Weights = dict[str, float]
_SPREAD = 0.4  # of the prior on each weight
_LEAST_SHARE = 0.05


def scores_at(rows: pd.DataFrame, other: pd.DataFrame | None) -> np.ndarray:
    """For each of ``rows``, the log scores of the nearest row of ``other`` in the same trial; NaN without one."""
    found = np.full((len(rows), len(classes_of(rows))), np.nan)
    if other is None or other.empty:
        return found
    trials = codes(pd.concat([rows["trial"].astype(object), other["trial"].astype(object)]))
    onsets = np.nan_to_num(np.r_[rows["onset"], other["onset"]])
    places = trials * 3 * (np.ptp(onsets) + 1) + onsets  # trials lie far apart on one line
    own, order = places[: len(rows)], np.argsort(places[len(rows) :], kind="stable")
    theirs = places[len(rows) :][order]
    after = np.searchsorted(theirs, own).clip(max=len(theirs) - 1)
    before = (after - 1).clip(0)
    nearest = order[np.where(np.abs(theirs[before] - own) < np.abs(theirs[after] - own), before, after)]
    same = trials[len(rows) :][nearest] == trials[: len(rows)]
    found[same] = log_scores(other[[f"p_{name}" for name in classes_of(rows)]].to_numpy()[nearest[same]])
    return found


def blend(frames: Mapping[str, pd.DataFrame], weights: Weights, lead: str | None = None) -> pd.DataFrame:
    """The average, on the rows of ``lead`` or else of the heaviest experiment. One that lacks a trial has no say."""
    rows = frames[lead or max(weights, key=weights.__getitem__)]
    total = sum(weight * np.nan_to_num(scores_at(rows, frames.get(name))) for name, weight in weights.items())
    blended = rows.drop(columns="predicted", errors="ignore")
    blended[[f"p_{name}" for name in classes_of(rows)]] = softmax(total, axis=1).astype(np.float32)
    return decide(blended)


def _weights(scores: np.ndarray, labels: np.ndarray, trials: np.ndarray) -> np.ndarray:
    """Those with nearly all rows are weighed first. The others then join them, on the rows that they have."""
    weights, has = np.zeros(len(scores)), ~np.isnan(scores[:, :, 0])
    waiting, scores = has.any(axis=1), np.nan_to_num(scores)
    while waiting.any():
        group = waiting & (has.sum(axis=1) >= NEARLY_ALL * has[waiting].sum(axis=1).max())
        rows = has[group].any(axis=0)
        sides = np.r_[np.tensordot(weights, scores[:, rows], 1)[None], scores[group][:, rows]]
        found = fit_mixture(
            sides, labels[rows], trial_shares(trials[rows], labels[rows]), np.eye(len(sides))[0], _SPREAD
        )
        weights *= found[0]
        weights[group], waiting = found[1:], waiting & ~group
    return weights


def fit_weights(folds: Sequence[Mapping[str, pd.DataFrame]], most: int) -> Weights:
    """From each fold's validation predictions by experiment: up to ``most`` of them with weights, the heaviest first.

    The experiment that adds least goes, until those that stay all count.
    """
    names = list(dict.fromkeys(name for fold in folds for name in fold))
    leads = [max(fold.values(), key=lambda frame: frame["trial"].nunique()) for fold in folds]
    pairs = list(zip(leads, folds, strict=True))
    scores = np.array([np.concatenate([scores_at(lead, fold.get(name)) for lead, fold in pairs]) for name in names])
    rows, sizes = pd.concat(leads), np.sqrt(np.nansum(scores**2, axis=(1, 2)) / (~np.isnan(scores)).sum((1, 2)).clip(1))
    labels, trials, kept = arrays_of(rows)[0], codes(rows["trial"]), np.arange(len(names))
    while True:
        weights = _weights(scores[kept], labels, trials)
        say = weights * sizes[kept]
        if not say.any():  # none is better than a guess
            return {names[0]: 1.0}
        if len(kept) <= most and say.min() >= _LEAST_SHARE * say.sum():
            return {names[kept[place]]: round(float(weights[place]), 6) for place in np.argsort(-weights)}
        kept = kept[say > say.min()] if say.min() < say.max() else kept[:-1]
