"""Packages with one kind of thing a file, and the user's own classes."""

import os
import re
import sys
import sysconfig
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module, invalidate_caches
from pathlib import Path
from typing import Any, NamedTuple

from eegops.common.errors import EegopsError, first_line, suggest
from eegops.common.files import digest, file_hash


class OwnCode(NamedTuple):
    """The folder of the user's Python files, and a hash of them."""

    folder: Path
    content: str


_own_code: OwnCode | None = None
_folders: list[str] = []
_imported: dict[str, dict[str, tuple[Path, int]]] = {}


def _forget_own_modules() -> None:
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(tuple(f + os.sep for f in _folders)):
            del sys.modules[name]
    invalidate_caches()


def switch_own_code(code: OwnCode | None) -> None:
    """Import from this code from now on. A worker outlives edits and projects, so its earlier imports go."""
    global _own_code
    if code and code != _own_code:
        _forget_own_modules()
        _folders[:] = dict.fromkeys([str(code.folder), *_folders])
        sys.path[:] = [entry for entry in sys.path if entry not in _folders] + _folders
    _own_code = code


def use_own_code(folder: Path | None) -> None:
    """Let `kind: module:Class` name a file in this folder, here and in the workers of later jobs."""
    files = sorted(folder.rglob("*.py")) if folder else []
    switch_own_code(OwnCode(folder, digest(list(map(file_hash, files)))) if folder else None)


def current_own_code() -> OwnCode | None:
    """What ``use_own_code`` last found."""
    return _own_code


def own_code() -> Path | None:
    """The folder that was last given to ``use_own_code``."""
    return _own_code.folder if _own_code else None


def is_own(kind: object) -> bool:
    """Whether a kind has the form `module:Class`."""
    return isinstance(kind, str) and ":" in kind


def own_kinds(settings: Any) -> list[str]:
    """Every `kind` of that form in these settings, at any depth."""
    if isinstance(settings, dict):
        own = [settings["kind"]] if is_own(settings.get("kind")) else []
        return own + own_kinds(list(settings.values()))
    return [kind for each in settings for kind in own_kinds(each)] if isinstance(settings, list | tuple) else []


def is_installed(path: Path) -> bool:
    """Whether a file belongs to Python or to an installed library, and so is not being edited."""
    libraries = {"site-packages", "dist-packages"}
    return not libraries.isdisjoint(path.parts) or path.is_relative_to(sysconfig.get_path("stdlib"))


def _fresh_import(name: str) -> Any:
    """A module as its files now are. A worker or a notebook may have imported its package before an edit."""
    top = name.partition(".")[0]
    earlier = _imported.get(top, {})
    if any(not file.exists() or file.stat().st_mtime_ns != time for file, time in earlier.values()):
        for each in earlier:
            sys.modules.pop(each, None)
        invalidate_caches()
    module = import_module(name)
    home = getattr(module, "__file__", None)
    # A stored model's modules go by other names, and never change.
    if home and module.__name__ == name and top not in ("eegops", "__main__") and not is_installed(Path(home)):
        own = {each: m for each, m in list(sys.modules.items()) if each.partition(".")[0] == top}
        files = {each: Path(m.__file__) for each, m in own.items() if getattr(m, "__file__", None) and m.__file__}
        _imported[top] = {each: (file, file.stat().st_mtime_ns) for each, file in files.items() if file.exists()}
    return module


def own_object(kind: str, where: object) -> Any:
    """The class or function behind `module:name`."""
    module, _, name = kind.partition(":")
    try:
        return getattr(_fresh_import(module), name)
    except (ImportError, AttributeError, SyntaxError, NameError, ValueError) as error:
        raise EegopsError(
            f"{where}: cannot import {kind} ({first_line(error)}). Install it, or put its file in pipelines/."
        ) from None


def own_class(kind: str, parent: type, parent_name: str, where: object) -> Any:
    """The user's class behind `module:Class`."""
    found = own_object(kind, where)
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
