"""What intervals and paired tests take as independent of each other."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from eegops.protocols.design import unit_kind
from eegops.protocols.provenance import codes, first_rows, groups_of

ENOUGH = 5
STRETCHES = 6


class Clusters(NamedTuple):
    """A code for each row, and what the rows that share one are."""

    codes: np.ndarray
    kind: str

    @property
    def size(self) -> int:
        """How many there are."""
        return int(self.codes.max()) + 1


def stretches(frame: pd.DataFrame, count: int = STRETCHES) -> Clusters:
    """Neighbouring units of a recording together, in at least ``count`` stretches if there are as many units."""
    units = codes(frame["unit"])
    first = first_rows(units)
    recordings = groups_of(frame.iloc[first], "subject", "recording")
    each = -(-count // (recordings.max() + 1))
    onsets = pd.Series(frame["onset"].to_numpy(float)[first]).fillna(0).groupby(recordings)
    place = (onsets.rank(method="first").to_numpy(int) - 1) * each // np.bincount(recordings)[recordings]
    own = pd.factorize(recordings * each + place)[0]
    kind = unit_kind(frame) if own.max() + 1 == len(first) else "recording" if each == 1 else "stretch"
    joined = kind == "trial" and len(first) < frame["trial"].nunique()  # copies share a unit
    return Clusters(own[units], "independent trial" if joined else kind)


def clusters_of(frame: pd.DataFrame, new_people: bool) -> Clusters:
    """Subjects, if the score is claimed for new people or there are enough of them.

    A score for a few known people rests on their sessions or recordings, whichever are enough; or else on stretches
    of time, because neighbouring trials are often right or wrong together. No cluster divides a `unit`.
    """
    people = Clusters(codes(frame["person"]), "subject")
    if new_people or people.size >= ENOUGH or unit_kind(frame) == "subject":
        return people
    units = codes(frame["unit"])
    first = frame.iloc[first_rows(units)]
    if "session" in frame:
        sessions = Clusters(groups_of(first, "person", "session")[units], "session")
        if sessions.size >= ENOUGH:
            return sessions
    return stretches(frame, 1 if first["recording"].nunique() >= ENOUGH else STRETCHES)
