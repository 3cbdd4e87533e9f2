"""From a recording's events, or from files beside it, to labelled trials."""

import re
from collections import Counter
from functools import lru_cache
from pathlib import Path

import numpy as np

from eegops.common.errors import EegopsError, first_line, some
from eegops.common.tables import key, read_table
from eegops.datasets.recording import ANNOTATIONS, Event, Recording
from eegops.datasets.spec import Labels

_CODE_COLUMNS = ("trial type", "label", "event", "description", "class", "condition", "value", "code")
_SUBJECT_COLUMNS = ("subject", "participant id", "subject id", "participant", "id")


def events_file(path: Path, pattern: str) -> Path:
    """A recording's events file. In the pattern, `{stem}` is its name without `_raw`, `_eeg` and suffix."""
    return path.with_name(pattern.replace("{stem}", re.sub(r"[-_](raw|eeg)$", "", path.stem)))


def read_events(path: Path, recording_path: Path, sfreq: float, column: str | None) -> list[Event]:
    """Read a table with `onset` (seconds) or `sample`, or one of MNE's event files."""
    if path.suffix.lower() in (".fif", ".eve"):
        import mne

        try:
            found = mne.read_events(path, verbose="ERROR")
            is_fif = recording_path.suffix.lower() == ".fif"
            first = mne.io.read_raw_fif(recording_path, verbose="ERROR").first_samp if is_fif else 0
        except Exception as error:  # MNE's parsers fail on a wrong file with any type of error
            raise EegopsError(f"{path}: not an events file ({first_line(error)}). Copy it again.") from None
        return [Event(float(sample - first) / sfreq, 0.0, str(code)) for sample, _, code in found]
    table = read_table(path, (column,) if column else _CODE_COLUMNS)
    sample, duration = table.find("sample"), table.find("duration")
    onsets = table.numbers(sample) / sfreq if sample and not table.find("onset") else table.numbers(table.need("onset"))
    if not np.isfinite(onsets).all():
        line = table.frame.index[np.isfinite(onsets).argmin()]
        raise EegopsError(f"{path}, line {line}: an event without an onset. Fill it in, or remove the row.")
    durations = np.nan_to_num(table.numbers(duration)) if duration else np.zeros(len(onsets))
    codes = table.texts(table.need(column) if column else table.need(*_CODE_COLUMNS))
    return [Event(float(o), float(d), c) for o, d, c in zip(onsets, durations, codes, strict=True) if c]


def _subject_key(name: str) -> str:
    # Spreadsheets drop leading zeros, and BIDS tables add `sub-`.
    return key(re.sub(r"(?i)^sub-", "", name)).lstrip("0")


def one_spelling(names: np.ndarray) -> np.ndarray:
    """Names that differ only in letter case, all in their commonest spelling."""
    spelling = {name.casefold(): name for name, _ in reversed(Counter(names).most_common())}
    return np.array([spelling[name.casefold()] for name in names], dtype=object)


@lru_cache(maxsize=4)
def _subject_labels(path: Path, column: str | None, _modified: int) -> dict[str, str]:
    names = (column,) if column else ("label", "group", "class", "diagnosis")
    table = read_table(path, (*_SUBJECT_COLUMNS, *names))
    labels: dict[str, str] = {}
    subjects = table.texts(table.need(*_SUBJECT_COLUMNS))
    for subject, label in zip(subjects, one_spelling(table.texts(table.need(*names))), strict=True):
        if label and labels.setdefault(_subject_key(subject), label) != label:
            raise EegopsError(f"{path}: the subject '{subject}' has two labels. Keep one row a subject.")
    return labels


def find_events(recording: Recording, labels: Labels, path: Path) -> list[Event]:
    """The events of a recording from where ``labels`` says, under their own codes."""
    if labels.origin == "ranges":
        return [Event(span.start, span.end - span.start, span.label) for span in labels.ranges]
    if labels.origin == "events-file":
        beside = events_file(path, labels.file or "")
        return read_events(beside, path, recording.sfreq, labels.name) if beside.is_file() else []
    if labels.origin == "subjects":
        seconds = recording.epoch_length / recording.sfreq if recording.epoch_length else recording.seconds
        return [Event(i * seconds, seconds, "") for i in range(round(recording.seconds / seconds))]
    if labels.origin == "annotations":
        return [event for event in recording.events if event.origin == ANNOTATIONS]
    events = [event for event in recording.events if event.origin != ANNOTATIONS]
    origins = {event.origin for event in events}
    if labels.name is None and len(origins) > 1:
        raise EegopsError(f"{path}: markers are in {some(sorted(origins))}. Choose one with `labels.name`.")
    return [event for event in events if labels.name is None or key(event.origin) == key(labels.name)]


def name_classes(events: list[Event], labels: Labels) -> list[Event]:
    """The events that `classes` lists, under their class names, in time order."""

    def plain(code: str) -> str:
        return "".join(code.split()).casefold()

    classes = {plain(code): name for code, name in labels.classes.items()}
    if classes:
        events = [event._replace(code=classes[plain(event.code)]) for event in events if plain(event.code) in classes]
    return sorted(events)


def find_trials(recording: Recording, labels: Labels, path: Path, folder: Path, subject: str) -> list[Event]:
    """The labelled trials of a recording in a dataset's ``folder``."""
    events = find_events(recording, labels, path)
    if labels.origin == "subjects":
        table = folder / (labels.file or "")
        known = _subject_labels(table, labels.name, table.stat().st_mtime_ns if table.exists() else 0)
        label = known.get(_subject_key(subject))
        events = [event._replace(code=label) for event in events] if label else []
    return name_classes(events, labels)
