"""Packages with one kind of thing a file, and the user's own classes."""

import re
import sys
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from eegops.common.errors import EegopsError, first_line, suggest

_own_code: Path | None = None


def use_own_code(folder: Path | None) -> None:
    """Let `kind: module:Class` name a file in this folder, here and in the workers of later jobs."""
    global _own_code
    _own_code = folder
    if folder and str(folder) not in sys.path:
        sys.path.append(str(folder))


def own_code() -> Path | None:
    """The folder that was last given to ``use_own_code``."""
    return _own_code


def is_own(kind: object) -> bool:
    """Whether a kind has the form `module:Class`."""
    return isinstance(kind, str) and ":" in kind


def own_class(kind: str, parent: type, parent_name: str, where: object) -> Any:
    """The user's class behind `module:Class`."""
    module, _, name = kind.partition(":")
    try:
        found = getattr(import_module(module), name)
    except (ImportError, AttributeError, SyntaxError, NameError, ValueError) as error:
        raise EegopsError(
            f"{where}: cannot import {kind} ({first_line(error)}). Install it, or put its file in pipelines/."
        ) from None
    if not (isinstance(found, type) and issubclass(found, parent)):
        raise EegopsError(f"{where}: {kind} is not a subclass of {parent_name}. Name such a class.")
    return found


@dataclass(frozen=True)
class Plugins:
    """The files of ``package`` that set ``attribute``. The file `band_power.py` is the kind `band-power`."""

    package: str
    attribute: str

    @cached_property
    def kinds(self) -> list[str]:
        """Their names. Finding them imports none."""
        files = sorted(Path(import_module(self.package).__path__[0]).glob("*.py"))
        sets = re.compile(rf"(?m)^{self.attribute}\s*[:=]")
        return [file.stem.replace("_", "-") for file in files if sets.search(file.read_text(encoding="utf-8"))]

    def load(self, kind: object, where: object = "kind") -> Any:
        """What the file of this kind sets."""
        if not isinstance(kind, str) or kind not in self.kinds:
            raise EegopsError(
                f"{where}: '{kind}' is not a kind of {self.attribute.lower()}. {suggest(kind, self.kinds)}"
            )
        return getattr(import_module(f"{self.package}.{kind.replace('-', '_')}"), self.attribute)
