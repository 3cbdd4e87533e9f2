"""The protocol `leave-one-subject-out`."""

import numpy as np

from eegops.protocols.cross_subject import CrossSubject


class LeaveOneSubjectOut(CrossSubject):
    """A fold for each subject."""

    has_folds = False

    def tests(self, pool: np.ndarray) -> list[np.ndarray]:
        """A person each."""
        return [pool[self._unit[pool] == person] for person in np.unique(self._unit[pool])]


PROTOCOL = LeaveOneSubjectOut
