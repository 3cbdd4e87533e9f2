"""The protocol `shuffled`."""

from eegops.protocols.splitter import Splitter


class Shuffled(Splitter):
    """Folds of any rows. It leaks wherever rows share a trial, and exists to mirror papers."""

    keeps_trials_whole = False
    forward_in_time = False


PROTOCOL = Shuffled
