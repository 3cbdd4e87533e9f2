"""The protocol `within-subject`."""

from eegops.protocols.splitter import Splitter


class WithinSubject(Splitter):
    """One model for everyone, tested on other trials of the same subjects."""

    per_subject_form = "k-fold"


PROTOCOL = WithinSubject
