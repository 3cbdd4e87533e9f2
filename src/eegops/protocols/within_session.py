"""The protocol `within-session`."""

from eegops.protocols.k_fold import KFold


class WithinSession(KFold):
    """Folds of one session's trials, with a model for each session and fold."""

    per_session = True


PROTOCOL = WithinSession
