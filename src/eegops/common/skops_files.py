"""scikit-learn estimators as skops files. Unlike a pickle, such a file can only build the types that are allowed."""

import io
import json
from collections.abc import Collection
from importlib import import_module
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from eegops.common.errors import EegopsError, first_line, some

_LIBRARIES = {"sklearn", "numpy", "scipy", "pandas", "mne", "pyriemann", "eegops", "collections", "datetime", "pathlib"}
_SCHEMA = "schema.json"


def write_estimator(path: Path, estimator: Any) -> None:
    """Write an estimator, fitted or not."""
    import skops.io

    try:
        path.write_bytes(skops.io.dumps(estimator))
    except (TypeError, ValueError, AttributeError, RecursionError) as error:
        raise EegopsError(
            f"skops cannot store this {type(estimator).__name__} ({first_line(error)}). "
            "Keep only arrays, numbers, text and estimators in its attributes."
        ) from None


def _renamed(content: bytes, modules: Collection[str]) -> tuple[bytes, set[str]]:
    """The file with these top-level modules under their names here, which in a stored model are private."""
    names: set[str] = set()

    def here(node: dict[str, Any]) -> dict[str, Any]:
        module = node.get("__module__")
        if isinstance(module, str) and module.partition(".")[0] in modules:
            node["__module__"] = import_module(module).__name__
            names.add(node["__module__"].partition(".")[0])
        return node

    with ZipFile(io.BytesIO(content)) as source, ZipFile(changed := io.BytesIO(), "w") as target:
        for name in source.namelist():
            data = source.read(name)
            target.writestr(name, json.dumps(json.loads(data, object_hook=here)) if name == _SCHEMA else data)
    return changed.getvalue(), names


def read_estimator(path: Path, modules: Collection[str]) -> Any:
    """Read one that is built from the usual libraries and these top-level ``modules``."""
    import skops.io

    try:
        content, own = _renamed(path.read_bytes(), {*modules, "eegops"})
        types = skops.io.get_untrusted_types(data=content)
        if foreign := [
            name for name in types if name.partition(".")[0] not in _LIBRARIES | own | {"builtins", "functools"}
        ]:
            raise EegopsError(f"{path} holds {some(foreign)}. If you trust that, list its class under `uses`.")
        return skops.io.loads(content, trusted=types)
    except EegopsError:
        raise
    except Exception as error:  # a wrong file fails with any type of error
        raise EegopsError(f"{path}: cannot be read as a skops file ({first_line(error)}). Write it again.") from None
