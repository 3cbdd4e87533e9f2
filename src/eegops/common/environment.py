"""What eegops takes from, and keeps out of, the process environment."""

import atexit
import gc
import os
import re
import sys
from pathlib import Path
from typing import Any

from eegops.common.errors import EegopsError, condensed

# EEG is health data: nothing reports home unless the user says so.
_PRIVATE = {"MLFLOW_DISABLE_TELEMETRY": "true", "DVC_NO_ANALYTICS": "1"}
_USER_INFO = re.compile(r"(?<=://)[^\s'\"]*@")
_SECRET_QUERY = re.compile(r"(?i)([?&;][\w-]*(?:password|token|secret|signature|credential|key)[\w-]*=)[^&\s'\"]+")


def keep_private() -> None:
    """Turn off the telemetry of MLflow and DVC, for this process and its children."""
    for name, value in _PRIVATE.items():
        os.environ.setdefault(name, value)


def spare_address_space() -> None:
    """Arrow's allocator reserves a gigabyte that it may never use. Under `ulimit -d` or `-v`, that counts as used."""
    if sys.platform == "linux":
        import resource

        if any(resource.getrlimit(each)[0] >= 0 for each in (resource.RLIMIT_DATA, resource.RLIMIT_AS)):
            os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")


def collect_garbage_seldom() -> None:
    """For processes of our own. Python's collector spends seconds on torch's objects, at import and again at exit."""
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)


def redact(text: str) -> str:
    """Hide the credentials of every URI in a text."""
    return _SECRET_QUERY.sub(r"\1***", _USER_INFO.sub("***@", text))


def without_credentials(content: Any) -> Any:
    """JSON-like settings with the credentials of their URIs hidden."""
    if isinstance(content, dict):
        return {key: without_credentials(value) for key, value in content.items()}
    return redact(content) if isinstance(content, str) else content


def say(message: str) -> None:
    """Tell the user something, on standard error."""
    print(redact(message), file=sys.stderr, flush=True)


def say_notes(name: str, notes: list[str], most: int = 6) -> None:
    """Tell the user the first notes on some data, those on what is left out before the others."""
    notes = condensed(notes)
    for note in sorted(notes, key=lambda text: "left out" not in text)[:most]:
        say(f"{name}: {note}")
    if len(notes) > most:
        say(f"{name}: {len(notes) - most} more notes are in the report, on the page of the data")


def size_limit(variable: str, default_gb: float) -> int:
    """A limit in bytes that an environment variable, in gigabytes, may change."""
    try:
        return int(float(os.environ.get(variable, default_gb)) * 1e9)
    except (ValueError, OverflowError):
        raise EegopsError(f"{variable} is not a number. Set it to gigabytes, such as 4.") from None


def find_project() -> Path | None:
    """The nearest folder, from here upwards, that holds an eegops project."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        if (folder / "params.yaml").is_file() and (folder / "pipelines").is_dir():
            return folder
    return None


def project_root() -> Path:
    """The project that the command runs in."""
    root = find_project()
    if root is None:
        raise EegopsError(
            f"{Path.cwd()} is not in a project (no params.yaml beside pipelines/). "
            "Change to one, or make one with `eegops init DIR`."
        )
    return root


def in_temporary_copy() -> bool:
    """Whether this is `dvc exp run --temp`, or a queued experiment."""
    return "DVC_EXP_BASELINE_REV" in os.environ and lasting_root() != project_root().resolve()


def lasting_root() -> Path:
    """Where the stores live. `dvc exp run --temp` works in a copy and names the original in DVC_ROOT."""
    original = os.environ.get("DVC_ROOT")
    return Path(original).resolve() if original else project_root()
