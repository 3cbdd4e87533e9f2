"""The protocol `inter-subject`."""

from eegops.protocols.serial import Serial


class InterSubject(Serial):
    """The models of `serial`, each tested on all rows of the other subjects."""

    tests_other_subjects = True


PROTOCOL = InterSubject
