"""Read any supported file into a ``Recording``."""

import re
from pathlib import Path

import numpy as np

from eegops.common.environment import size_limit
from eegops.common.errors import EegopsError, some
from eegops.common.text import check_file
from eegops.datasets.channels import is_other_sensor, locate, standard_names
from eegops.datasets.quality import PLAUSIBLE_UV, typical_amplitude
from eegops.datasets.recording import Recording
from eegops.datasets.spec import Reader

MNE_SUFFIXES = (".edf", ".bdf", ".gdf", ".vhdr", ".set", ".fif", ".fif.gz", ".cnt")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_UCI = re.compile(r"\.rd\.\d+(\.gz)?$")
_SIDECAR = re.compile(
    r"(^|[_.-])(eve|events|channels|electrodes|scans|sessions|participants|subjects|labels|readme|license)"
    r"(\.[\w-]+)?\.(fif|csv|tsv|txt)$"
)
_TO_UV = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}


def is_recording(path: str) -> bool:
    """Whether a relative path names a recording, not a sidecar or a hidden file."""
    parts = path.lower().split("/")
    if any(part.startswith((".", "__macosx")) for part in parts) or _SIDECAR.search(parts[-1]):
        return False
    return parts[-1].endswith(MNE_SUFFIXES + TABLE_SUFFIXES) or bool(_UCI.search(parts[-1]))


def _table_to_uv(recording: Recording, reader: Reader) -> float:
    """Tables state no unit. Values far too small for µV are taken for volts where that is plausible."""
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
    name = path.name.lower()
    if _UCI.search(name):
        from eegops.datasets.readers.uci import read_uci

        recording, factor = read_uci(path), 1.0
    elif name.endswith(TABLE_SUFFIXES):
        from eegops.datasets.readers.exports import read_export

        recording, factor = read_export(path, reader, label_column), None
    elif name.endswith(MNE_SUFFIXES):
        from eegops.datasets.readers.mne_formats import read_with_mne

        # MNE takes the stored numbers for volts; `unit` says what they really are.
        recording, factor = read_with_mne(path, reader), _TO_UV.get(reader.unit, 1e6) / 1e6
    else:
        known = ", ".join(MNE_SUFFIXES + TABLE_SUFFIXES)
        raise EegopsError(f"{path}: not a format that eegops reads. Give a file ending in {known}.")
    renamed = {old.casefold(): new for old, new in reader.rename.items()}
    names = standard_names([renamed.get(old.strip().casefold(), old) for old in recording.channels])
    keep = locate(reader.channels, names, path) if reader.channels else list(range(len(names)))
    if not reader.channels and (others := [name for name in names if is_other_sensor(name)]):
        recording.warnings.append(f"channel {some(others)} is not EEG by its name; only `reader.channels` keeps it")
    if not keep or recording.data.shape[1] < 2:
        raise EegopsError(f"{path}: no EEG samples. Check the file, or name its channels in `reader.channels`.")
    recording.channels = [names[i] for i in keep]
    recording.data = np.asarray(recording.data[keep], np.float64)
    recording.data *= (factor or _table_to_uv(recording, reader)) * reader.scale
    return recording
