"""Read any supported file into a ``Recording``. Each format is a file here that sets ``READER``."""

import re
from functools import cache
from pathlib import Path

import numpy as np

from eegops.common.environment import size_limit
from eegops.common.errors import EegopsError, some
from eegops.common.plugins import Plugins
from eegops.common.text import check_file
from eegops.datasets.channels import is_other_sensor, locate, standard_names
from eegops.datasets.quality import PLAUSIBLE_UV, typical_amplitude
from eegops.datasets.readers.format import Format
from eegops.datasets.recording import Recording
from eegops.datasets.spec import Reader

READERS = Plugins(__name__, "READER")
_SIDECAR = re.compile(
    r"(^|[_.-])(eve|events|channels|electrodes|scans|sessions|participants|subjects|labels|readme|license)"
    r"(\.[\w-]+)?\.(fif|csv|tsv|txt)$"
)
_TO_UV = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}


@cache
def _formats() -> list[Format]:
    return [READERS.load(kind) for kind in READERS.kinds]


def format_of(name: str) -> Format | None:
    """The format that a file's name suggests."""
    return next((kind for kind in _formats() if kind.matches(name)), None)


def is_recording(path: str) -> bool:
    """Whether a relative path names a recording, not a sidecar or a hidden file."""
    parts = path.lower().split("/")
    if any(part.startswith((".", "__macosx")) for part in parts) or _SIDECAR.search(parts[-1]):
        return False
    return format_of(parts[-1]) is not None


def _to_uv(recording: Recording, kind: Format, reader: Reader) -> float:
    """Where a file states no unit, values far too small for µV are taken for volts if that is plausible."""
    if kind.unit == "uv":
        return 1.0
    if kind.unit == "header":  # MNE takes the stored numbers for volts; `unit` says what they really are
        return _TO_UV.get(reader.unit, 1e6) / 1e6
    if reader.unit != "auto":
        return _TO_UV[reader.unit]
    amplitude = typical_amplitude(recording.data) * reader.scale
    if PLAUSIBLE_UV[0] <= amplitude * 1e6 <= PLAUSIBLE_UV[1]:
        recording.warnings.append("values are too small for µV and were read as volts; set `reader.unit` to be sure")
        return 1e6
    return 1.0


def read_recording(path: Path, reader: Reader | None = None, label_column: str | None = None) -> Recording:
    """Read the EEG channels of a file in µV, under their standard names."""
    reader = reader or Reader()
    check_file(path, size_limit("EEGOPS_MAX_FILE_GB", 2), "Split it, or raise EEGOPS_MAX_FILE_GB.")
    kind = format_of(path.name)
    if kind is None:
        known = ", ".join(suffix for each in _formats() for suffix in each.suffixes)
        raise EegopsError(f"{path}: not a format that eegops reads. Give a file ending in {known}.")
    recording = kind.read(path, reader, label_column)
    renamed = {old.casefold(): new for old, new in reader.rename.items()}
    names = standard_names([renamed.get(old.strip().casefold(), old) for old in recording.channels])
    keep = locate(reader.channels, names, path) if reader.channels else list(range(len(names)))
    if not reader.channels and (others := [name for name in names if is_other_sensor(name)]):
        recording.warnings.append(f"channel {some(others)} is not EEG by its name; only `reader.channels` keeps it")
    if not keep or recording.data.shape[1] < 2:
        raise EegopsError(f"{path}: no EEG samples. Check the file, or name its channels in `reader.channels`.")
    recording.channels = [names[i] for i in keep]
    recording.data = np.asarray(recording.data[keep], np.float64)
    recording.data *= _to_uv(recording, kind, reader) * reader.scale
    return recording
