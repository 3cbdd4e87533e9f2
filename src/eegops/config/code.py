"""Hashes of the code behind each result. A result is made again when its hash changes."""

import inspect
from collections.abc import Iterable
from pathlib import Path

from eegops.common.files import digest, file_hash
from eegops.common.imports import PACKAGE, source_files
from eegops.common.plugins import own_code

# An experiment uses one network and one representation, and `class_hash` covers just those.
_CHOSEN_BY_KIND = ("models", "representations")
_LIBRARIES = ("torch", "pytorch_lightning", "lightning_fabric", "abc", "pydantic", "builtins")


def _hash(files: Iterable[Path]) -> str:
    return digest(sorted(file_hash(file) for file in files))


def module_files(module: str) -> list[Path]:
    """A module of eegops, such as `stages.epoch`, and all that it can run."""
    return source_files([PACKAGE / f"{module.replace('.', '/')}.py"], chosen_by_kind=_CHOSEN_BY_KIND)


def module_hash(module: str) -> str:
    """The hash of ``module_files``."""
    return _hash(module_files(module))


def class_hash(cls: type) -> str:
    """The hash of the files of a class and its parents, and of what they import from eegops and pipelines/."""
    parents = [parent for parent in cls.__mro__ if parent.__module__.split(".")[0] not in _LIBRARIES]
    return _hash(source_files([Path(inspect.getfile(parent)) for parent in parents], own_code(), _CHOSEN_BY_KIND))
