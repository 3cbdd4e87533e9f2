"""The protocol `calibration`."""

from eegops.protocols.cross_subject import CrossSubject


class Calibration(CrossSubject):
    """The folds and fits of `cross-subject`. A test subject's first trials adapt the model, and the rest test it."""

    adapts = True


PROTOCOL = Calibration
