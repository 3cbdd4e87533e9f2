"""EDF, BDF, GDF, BrainVision, EEGLAB, FIF, Neuroscan and BIDS, through MNE."""

import re
import warnings
from pathlib import Path
from typing import Any

import mne
import numpy as np

from eegops.common.environment import size_limit
from eegops.common.errors import EegopsError, first_line
from eegops.datasets.readers.cnt import cnt_options
from eegops.datasets.readers.format import Format
from eegops.datasets.recording import Event, Recording, runs_of
from eegops.datasets.spec import Reader

_CUT_SHORT = re.compile(r"does not match the file size|Invalid tag with only|likely truncated")
_BIOSEMI_TRIGGER_BITS = 0xFFFF


def _in_bids(path: Path) -> bool:
    return path.name.startswith("sub-") and any(
        (folder / "dataset_description.json").is_file() for folder in path.absolute().parents[:4]
    )


def _open(path: Path, reader: Reader) -> Any:
    name = path.name.lower()
    if _in_bids(path):
        import mne_bids

        return mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path.absolute()))
    if name.endswith(".cnt"):
        return mne.io.read_raw_cnt(path, **cnt_options(path, reader.cnt_bits))
    if re.search(r"[-_]epo\.fif(\.gz)?$", name):
        return mne.read_epochs(path, preload=False)
    opener = {".edf": mne.io.read_raw_edf, ".bdf": mne.io.read_raw_bdf, ".gdf": mne.io.read_raw_gdf}
    # Channels of different rates in one EDF are resampled right only when the file is loaded whole.
    if path.suffix.lower() in opener:
        return opener[path.suffix.lower()](path, preload=True)
    return mne.io.read_raw(path)


def _check_brainvision(path: Path, raw: Any) -> None:
    """MNE takes a BrainVision recording's length from the size of its data file, whole or not."""
    header = path.read_text(encoding="latin-1")
    if not re.search(r"(?i)DataFormat=BINARY", header):
        return
    width = 2 if re.search(r"(?i)BinaryFormat=U?INT_16", header) else 4
    points = re.search(r"(?i)DataPoints=(\d+)", header)
    if Path(raw.filenames[0]).stat().st_size % (width * len(raw.ch_names)) or (points and int(points[1]) > raw.n_times):
        raise EegopsError(f"{path}: its data file is cut short. Copy it again.")


def _convert(path: Path, source: Any, reader: Reader) -> Recording:
    sfreq = float(source.info["sfreq"])
    types = dict(zip(source.ch_names, source.get_channel_types(), strict=True))
    picks = [name for name, kind in types.items() if kind == "eeg" or (reader.channels and kind != "stim")]
    if not picks:
        raise EegopsError(f"{path}: no channel is marked as EEG. Name them in `reader.channels`.")
    if isinstance(source, mne.BaseEpochs):
        epochs = source.get_data(picks) * 1e6
        names, length = {code: name for name, code in source.event_id.items()}, epochs.shape[2]
        events = [Event(i * length / sfreq, length / sfreq, names[code]) for i, code in enumerate(source.events[:, 2])]
        return Recording(np.hstack(list(epochs)), sfreq, picks, events, epoch_length=length)
    if 2 * len(picks) * int(source.n_times) > size_limit("EEGOPS_MAX_FILE_GB", 2):
        raise EegopsError(f"{path}: its samples are past the size limit. Split it, or raise EEGOPS_MAX_FILE_GB.")
    if path.suffix.lower() == ".vhdr":
        _check_brainvision(path, source)
    events = [
        Event(float(note["onset"] - source.first_time), float(note["duration"]), str(note["description"]))
        for note in source.annotations
    ]
    for name in (name for name, kind in types.items() if kind == "stim"):
        codes = np.nan_to_num(source.get_data([name])[0]).astype(np.int64)
        if path.suffix.lower() == ".bdf":
            codes &= _BIOSEMI_TRIGGER_BITS
        pulses = runs_of(codes, sfreq, name, idle=("0",))
        # A level that is already on at the first sample is the line's resting state, not an event.
        resting = pulses[0].code if pulses and pulses[0].onset == 0 and pulses[0].duration * sfreq > 1 else None
        events += [pulse for pulse in pulses if pulse.code != resting or (pulse.onset > 0 and (codes == 0).any())]
    return Recording(source.get_data(picks) * 1e6, sfreq, picks, events)


def read_with_mne(path: Path, reader: Reader) -> Recording:
    """Read a file that MNE knows. A file that is shorter than its header says is refused."""
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("WARNING"):
        warnings.simplefilter("always")
        try:
            recording = _convert(path, _open(path, reader), reader)
        except (EegopsError, MemoryError):
            raise
        except Exception as error:  # MNE's parsers fail on a wrong file with any type of error
            raise EegopsError(
                f"{path}: not a whole {path.suffix[1:].upper()} recording ({first_line(error)}). "
                "Check the file and its companions, and copy them again."
            ) from None
    if any(_CUT_SHORT.search(str(warning.message)) for warning in caught):
        if path.suffix.lower() not in (".edf", ".bdf") or not _length_unknown(path):
            raise EegopsError(f"{path}: its size differs from what its header says; it is cut short. Copy it again.")
        recording.warnings.append("the header gives no length; the recorder may not have been stopped")
    recording.warnings += [first_line(w.message) for w in caught if "Omitted" in str(w.message)]  # type: ignore[arg-type]
    return recording


def _length_unknown(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(244)[236:].strip() == b"-1"


READER = Format(
    lambda path, reader, label_column: read_with_mne(path, reader),
    (".edf", ".bdf", ".gdf", ".vhdr", ".set", ".fif", ".fif.gz", ".cnt"),
    unit="header",
)
