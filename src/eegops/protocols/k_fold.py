"""The protocol `k-fold`."""

from eegops.protocols.splitter import Splitter


class KFold(Splitter):
    """Folds of one subject's trials, with a model for each subject and fold."""

    always_per_subject = True
    forward_in_time = False


PROTOCOL = KFold
