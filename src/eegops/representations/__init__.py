"""Pure, batched transforms of epochs. `kind: band-power` is ``REPRESENTATION`` in ``band_power.py``."""

import pkgutil
from importlib import import_module
from typing import Any

from eegops.common.errors import EegopsError, suggest
from eegops.common.settings import parse
from eegops.representations.base import Representation

_SUPPORT = ("base", "cleaning", "atar", "interpolation", "morlet")


def kinds() -> list[str]:
    """The names of all representations."""
    return [module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__) if module.name not in _SUPPORT]


def build_representation(settings: dict[str, Any], where: object = "representation") -> Representation:
    """The representation that a recipe describes."""
    kind = settings.get("kind")
    if not isinstance(kind, str) or kind not in kinds():
        raise EegopsError(f"{where}: '{kind}' is not a kind of representation. {suggest(kind, kinds())}")
    return parse(import_module(f"{__name__}.{kind.replace('-', '_')}").REPRESENTATION, settings, where)
