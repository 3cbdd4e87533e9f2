"""Splits and the leakage audit; both read only the table of rows.

`kind: cross-subject` is ``PROTOCOL`` in ``cross_subject.py``, a subclass of ``splitter.Splitter``.
"""

from eegops.common.plugins import Plugins

PROTOCOLS = Plugins(__name__, "PROTOCOL")
