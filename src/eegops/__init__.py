"""Experiment-tracked training for EEG classifiers.

The names in ``__all__`` and the command line are the public interface. Other submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from eegops.common.environment import keep_private, spare_address_space
from eegops.common.errors import EegopsError

if TYPE_CHECKING:
    from eegops import transforms
    from eegops.api.datasets import add_epochs
    from eegops.api.evaluation import evaluate
    from eegops.api.folds import Folds
    from eegops.common.store import Signals
    from eegops.protocols.audit import audit_split
    from eegops.registry.loading import load_model
    from eegops.representations.base import Representation

__version__ = "0.1.0"
__all__ = [
    "EegopsError",
    "Folds",
    "Representation",
    "Signals",
    "add_epochs",
    "audit_split",
    "evaluate",
    "load_model",
    "transforms",
]

_HOMES = {
    "Folds": "api.folds",
    "Representation": "representations.base",
    "Signals": "common.store",
    "add_epochs": "api.datasets",
    "evaluate": "api.evaluation",
    "audit_split": "protocols.audit",
    "load_model": "registry.loading",
}

keep_private()
spare_address_space()


def __getattr__(name: str) -> Any:
    if name == "transforms":
        return import_module("eegops.transforms")
    if name not in _HOMES:
        raise AttributeError(f"module 'eegops' has no attribute {name!r}")
    return getattr(import_module(f"eegops.{_HOMES[name]}"), name)
