"""The hold-out on which models are compared. Once a subject or trial has a side, it keeps it."""

import numpy as np
import pandas as pd

from eegops.common.files import digest
from eegops.protocols.design import with_units
from eegops.protocols.provenance import label_of_subjects, labels_belong_to_subjects
from eegops.protocols.splitter import Splitter

SHARE = 0.2


def _assign_people(trials: pd.DataFrame, held: dict[str, bool]) -> None:
    """New people, in the order of their names' hashes, fill the hold-out up to its share of each class."""
    labels, new = label_of_subjects(trials, "person"), sorted(set(trials["person"]) - set(held), key=digest)
    for _, group in labels.groupby(labels if labels_belong_to_subjects(trials) else np.zeros(len(labels))):
        wanting = int(np.ceil(SHARE * len(group) - 1e-9)) - sum(held.get(person, False) for person in group.index)
        held |= {person: rank < wanting for rank, person in enumerate(name for name in new if name in group.index)}
    # A class that the hold-out lacks gets one more person, if two others stay to train and validate.
    for _, own in trials.groupby("label")["person"]:
        people = set(own)
        if len(people) > 2 and not any(held[person] for person in people):
            held |= dict.fromkeys([person for person in new if person in people][:1], True)


def _assign_subjects(trials: pd.DataFrame, held: dict[str, bool]) -> None:
    """A new subject takes the side of their person, unless linked subjects leave too few people to train on."""
    person = dict(zip(trials["subject"], trials["person"], strict=True))
    if trials.groupby("label")["person"].nunique().min() < 3:
        person = {subject: subject for subject in person}
    sides = {person[subject]: side for subject, side in held.items() if subject in person}
    _assign_people(trials.assign(person=trials["subject"].map(person)), sides)
    held |= {subject: sides[own] for subject, own in person.items() if subject not in held}


def _latest(trials: pd.DataFrame, count: int) -> list[str]:
    """The last ``count`` trials of one class, with the rest of their units if that leaves a unit to train on."""
    whole = trials["unit"].isin(trials["unit"].tail(count))
    return list(trials["trial"].tail(count) if whole.all() else trials["trial"][whole])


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
                chosen += _latest(of_class, int(np.ceil(share * len(of_class))))
        held |= dict.fromkeys(new["trial"], False) | dict.fromkeys(chosen, True)


def assign_sides(trials: pd.DataFrame, unit: str, known: dict[str, bool]) -> dict[str, bool]:
    """Whether each subject or trial (``unit``) is held out. Those that are ``known`` keep their sides."""
    held, trials = dict(known), with_units(trials).astype({"person": object, "subject": object})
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
