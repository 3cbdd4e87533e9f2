"""The protocol `cross-session`."""

import numpy as np

from eegops.common.errors import EegopsError
from eegops.protocols.provenance import codes
from eegops.protocols.splitter import Fold, Splitter


class CrossSession(Splitter):
    """Each of a subject's sessions is tested by a model of their other sessions."""

    always_per_subject = True
    has_folds = False
    forward_in_time = False

    def tests(self, pool: np.ndarray) -> list[np.ndarray]:
        """A session each; none for a subject who has only one."""
        sessions = codes(self.rows["session"].iloc[pool])
        return [pool[sessions == session] for session in range(sessions.max() + 1)] if sessions.any() else []

    def folds(self, members: int = 1, rotate: bool = False) -> list[Fold]:
        """The folds of those who have several sessions."""
        if found := super().folds(members, rotate):
            return found
        raise EegopsError(
            "protocol cross-session: no subject has two sessions. Set `session` in the dataset's file, "
            "or use within-session."
        )


PROTOCOL = CrossSession
