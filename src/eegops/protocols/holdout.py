"""The hold-out on which models are compared. Once a subject or trial has a side, it keeps it."""

import numpy as np
import pandas as pd

from eegops.common.files import digest
from eegops.protocols.provenance import labels_belong_to_subjects
from eegops.protocols.splitter import Splitter

SHARE = 0.2


def _assign_subjects(trials: pd.DataFrame, held: dict[str, bool]) -> None:
    """New subjects, in the order of their names' hashes, fill the hold-out up to its share of each class."""
    labels = trials.groupby("subject")["label"].first()
    for _, group in labels.groupby(labels if labels_belong_to_subjects(trials) else np.zeros(len(labels))):
        wanting = int(np.ceil(SHARE * len(group) - 1e-9)) - sum(held.get(subject, False) for subject in group.index)
        for rank, subject in enumerate(sorted(set(group.index) - set(held), key=digest)):
            held[subject] = rank < wanting


def _assign_trials(trials: pd.DataFrame, held: dict[str, bool]) -> None:
    """A subject's latest new recordings; or the latest trials of each class, if recordings are too few."""
    for _, own in trials.groupby("subject"):
        new = own[~own["trial"].isin(held)]
        already = sum(held.get(trial, False) for trial in own["trial"])
        whole = own.groupby("recording")["label"].nunique() == own["label"].nunique()
        chosen: list[str] = []
        if len(whole) >= 3 and whole.all():
            for _, recording in reversed(list(new.groupby("recording", sort=False))):
                if already + len(chosen) + len(recording) / 2 <= SHARE * len(own) or not already + len(chosen):
                    chosen += list(recording["trial"])
        elif len(new):
            share = max(0.0, SHARE * len(own) - already) / len(new)
            for _, of_class in new.groupby("label"):
                chosen += list(of_class["trial"].tail(int(np.ceil(share * len(of_class)))))
        held |= dict.fromkeys(new["trial"], False) | dict.fromkeys(chosen, True)


def assign_sides(trials: pd.DataFrame, unit: str, known: dict[str, bool]) -> dict[str, bool]:
    """Whether each subject or trial (``unit``) is held out. Those that are ``known`` keep their sides."""
    held = dict(known)
    (_assign_subjects if unit == "subject" else _assign_trials)(trials, held)
    return dict(sorted(held.items()))


class Holdout(Splitter):
    """One fold, which tests on the hold-out."""

    deals_subjects = True
    has_folds = False

    def tests(self, pool: np.ndarray) -> list[np.ndarray]:
        """The held-out rows."""
        assert self.held_out is not None
        return [pool[self.held_out[pool]]]


PROTOCOL = Holdout
