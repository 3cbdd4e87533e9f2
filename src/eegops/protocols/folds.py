"""The folds of one experiment's rows, so that all experiments on a dataset get the same ones."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from eegops.common.errors import EegopsError
from eegops.protocols.design import Design
from eegops.protocols.provenance import codes
from eegops.protocols.spec import Protocol
from eegops.protocols.splitter import Fold


def at_positions(folds: list[Fold], positions: np.ndarray) -> list[Fold]:
    """Folds of a table whose rows lie at these positions of another. Rows at -1 are left out."""

    def moved(side: np.ndarray) -> np.ndarray:
        found = positions[side].astype(np.int32)
        return found[found >= 0]

    return [replace(f, members=[(moved(t), moved(v)) for t, v in f.members], test=moved(f.test)) for f in folds]


def _with_lost_trials(rows: pd.DataFrame, design: Design) -> pd.DataFrame | None:
    """``rows`` and a stand-in for each trial that gave no epoch, in order; `place` is -1 for those. None if none."""
    trials = design.trials
    lost = trials[trials["subject"].isin(rows["subject"].unique()) & ~trials["trial"].isin(rows["trial"].unique())]
    if lost.empty or (rows["sources"] != "").any():
        return None
    both = pd.concat([rows.assign(place=np.arange(len(rows))), lost.assign(onset=np.nan, place=-1)])
    return both.iloc[np.argsort(trials.index.get_indexer(pd.Index(both["trial"])), kind="stable")]


def _usable(fold: Fold, labels: np.ndarray) -> bool:
    return len(fold.test) > 0 and all(
        len(validation) and np.isin(labels[np.r_[validation, fold.test]], labels[train]).all()
        for train, validation in fold.members
    )


def make_folds(
    rows: pd.DataFrame,
    design: Design,
    protocol: Protocol,
    seed: int,
    held_out: np.ndarray | None = None,
    members: int = 1,
    rotate: bool = False,
) -> list[Fold]:
    """Split ``rows``, which ``design`` has described.

    Trials that this experiment lost, to rejection or to its epochs' length, are dealt too, so that the others fall
    where they do for any experiment. Where linked subjects leave too few people to split, the links are let go.
    """
    deals_trials = protocol.splitter.keeps_trials_whole and not protocol.splitter.deals_subjects
    if deals_trials and (whole := _with_lost_trials(rows, design)) is not None:
        with suppress(EegopsError):
            folds = at_positions(protocol.split(whole, seed).folds(members, rotate), whole["place"].to_numpy())
            labels = codes(rows["label"])
            if all(_usable(fold, labels) for fold in folds):
                return folds
    with suppress(EegopsError):
        return protocol.split(rows, seed, held_out).folds(members, rotate)
    return protocol.split(rows.assign(person=rows["subject"]), seed, held_out).folds(members, rotate)
