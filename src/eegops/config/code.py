"""Hashes of the code behind each result. A result is made again when its hash changes."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from eegops.common.files import digest, file_hash
from eegops.common.imports import PACKAGE, source_files
from eegops.common.plugins import is_installed, own_code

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


def class_hash(cls: Any) -> str:
    """The hash of the files of a class and its parents, and of what they import from eegops and pipelines/.

    It may be a function. Of another installed library, only those files themselves count.
    """
    parents = [each for each in getattr(cls, "__mro__", [cls]) if str(each.__module__).split(".")[0] not in _LIBRARIES]
    modules = [sys.modules.get(each.__module__) for each in parents]
    files = {Path(file) for module in modules if (file := getattr(module, "__file__", None))}
    foreign = {file for file in files if is_installed(file) and not file.is_relative_to(PACKAGE)}
    return _hash([*foreign, *source_files(files - foreign, own_code(), _CHOSEN_BY_KIND)])
