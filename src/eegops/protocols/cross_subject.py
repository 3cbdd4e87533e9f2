"""The protocol `cross-subject`."""

from eegops.protocols.splitter import Splitter


class CrossSubject(Splitter):
    """Folds of whole subjects; every subject is tested once."""

    deals_subjects = True
    per_subject_form = "k-fold"


PROTOCOL = CrossSubject
