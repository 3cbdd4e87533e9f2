"""`eegops inspect` for a file or a folder."""

from pathlib import Path
from typing import Any

from eegops.common.errors import EegopsError
from eegops.common.files import list_files
from eegops.datasets.quality import describe
from eegops.datasets.readers import is_recording, read_recording
from eegops.datasets.recording import content_hash
from eegops.datasets.spec import Reader


def inspect_path(path: Path, reader: Reader) -> dict[str, Any]:
    """A recording's description. For a folder of several, their descriptions by name, with duplicates noted."""
    if not path.is_dir():
        return describe(read_recording(path, reader))
    found: dict[str, Any] = {}
    first_with: dict[int, str] = {}
    for name in filter(is_recording, list_files(path)):
        recording = read_recording(path / name, reader)
        if (original := first_with.setdefault(content_hash(recording.data), name)) != name:
            recording.warnings.append(f"a duplicate of {original}")
        found[name] = describe(recording)
    if not found:
        raise EegopsError(f"{path} holds no recording. Give a file, or a folder of them.")
    return found if len(found) > 1 else found.popitem()[1]
