"""Draft a dataset file from a folder of recordings."""

import os
import re
from collections import Counter
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
from ruamel.yaml.comments import CommentedMap

from eegops.common.errors import EegopsError, some
from eegops.common.files import list_files
from eegops.common.tables import TABLE_SUFFIXES
from eegops.datasets.contents.band_tables import read_bands
from eegops.datasets.labels import events_file, find_events
from eegops.datasets.readers import is_recording, read_recording
from eegops.datasets.recording import ANNOTATIONS, Event, Recording
from eegops.datasets.spec import Labels, Reader, match_path

MIN_SUBJECTS_ACROSS = 6
_SAMPLE = 12
_EVENT_FILES = ("{stem}_events.tsv", "{stem}-eve.fif", "{stem}_events.csv", "{stem}-events.csv", "{stem}.events.csv")
_SUBJECT_TABLE = re.compile(r"(?i)(participants|subjects|labels)\.[ct]sv")
_NOT_A_CLASS = re.compile(r"(?i)bad|edge|boundary|new segment|comment/|sync|^-1$")


def _subject_pattern(names: list[str]) -> str:
    """BIDS and UCI names; else the first folder that differs; else the start of the file's name."""
    shared = os.path.commonpath([str(PurePosixPath(name).parent) for name in names])
    below = f"^{re.escape(shared)}/([^/]+)/" if shared else r"^([^/]+)/"
    patterns = (
        r"sub-([A-Za-z0-9]+)",
        r"(co\d[ac]\d+)\.rd",
        below,
        r"(?:^|/)([A-Za-z]+[_-]?\d+)[^/]*$",
        r"([^/]+)/[^/]+$",
    )
    return next((p for p in patterns if all(match_path(p, name) for name in names)), "subject1")


def _label_source(
    folder: Path, files: list[str], sample: dict[Path, Recording]
) -> tuple[dict[str, Any], list[list[Event]]]:
    """The first source that gives two classes, and the events that it finds."""
    is_table = next(iter(sample)).name.lower().endswith(TABLE_SUFFIXES)
    origins = Counter(
        event.origin for recording in sample.values() for event in recording.events if event.origin != ANNOTATIONS
    )
    sources: list[dict[str, Any]] = [
        *(
            {"from": "events-file", "file": p}
            for p in _EVENT_FILES
            if any(events_file(path, p).is_file() for path in sample)
        ),
        {"from": "annotations"},
        *({"from": "column" if is_table else "stim", "name": name} for name, _ in origins.most_common()),
    ]
    for source in sources:
        found = [find_events(recording, Labels(**source), path) for path, recording in sample.items()]
        found = [sorted(event for event in events if not _NOT_A_CLASS.search(event.code)) for events in found]
        if len({event.code for events in found for event in events}) > 1:
            return source, found
    table = next((name for name in files if _SUBJECT_TABLE.fullmatch(name)), None)
    return ({"from": "subjects", "file": table} if table else {"from": "ranges", "ranges": []}), []


def _cut(events: list[list[Event]], seconds: float) -> dict[str, float]:
    """Events of one short length are trials; long stretches get windows; markers get the time to the next."""
    durations = np.array([event.duration for own in events for event in own])
    if not len(durations):
        return {"window": min(2.0, seconds)}
    usual = float(np.median(durations))
    if usual < 0.25:
        gaps = np.concatenate([np.diff([event.onset for event in own]) for own in events])
        return {"duration": float(np.clip(np.floor(2 * np.median(gaps)) / 2, 0.5, 4)) if len(gaps) else 1.0}
    if usual > 10 or np.percentile(durations, 10) < 0.8 * usual:
        return {"window": min(2.0, max(0.5, float(np.floor(usual)) / 2))}
    return {"duration": float(np.floor(10 * np.percentile(durations, 10) + 1e-6) / 10)}


def draft_dataset(
    folder: Path, name: str, reader: Reader, classes: dict[str, str], duration: float | None
) -> CommentedMap:
    """The settings that a sample of the folder's files suggests, with comments on what to check."""
    files = list_files(folder)
    names = [file for file in files if is_recording(file)]
    if not names:
        raise EegopsError(f"{folder} holds no recording. Give a folder of EDF, BDF, FIF, CSV or other EEG files.")
    suffix = (
        "*.rd.*"
        if ".rd." in names[0]
        else "*" + Counter(PurePosixPath(n).suffix.lower() for n in names).most_common(1)[0][0]
    )
    tables = [n for n in names if n.lower().endswith(TABLE_SUFFIXES)]
    # Recordings in several formats all count; tables beside them are more likely notes.
    mixed = (
        len({PurePosixPath(n).suffix.lower() for n in names if n not in tables}) > 1
        and not tables
        and ".rd." not in names[0]
    )
    names = names if mixed else [n for n in names if PurePosixPath(n.lower()).match(suffix)]
    draft = CommentedMap(version=1, folder=name, files="*" if mixed else suffix)
    given = reader.model_dump(exclude_defaults=True)
    if read_bands(folder / names[0]):
        draft.update(reader=given | {"format": "bands"}, labels={"from": "column", "name": "label"})
        return draft
    picked = [folder / names[i] for i in np.unique(np.linspace(0, len(names) - 1, _SAMPLE).astype(int))]
    sample = {path: read_recording(path, reader) for path in picked}
    pattern = _subject_pattern(names)
    subjects = sorted({match_path(pattern, file) or "" for file in names})
    source, events = _label_source(folder, files, sample)
    counts = Counter(event.code for own in events for event in own)
    if missing := [code for code in classes if counts and code not in counts]:
        raise EegopsError(f"--classes: no event '{missing[0]}' was found. The codes are: {some(sorted(counts), 20)}.")
    chosen = classes or {code: code for code in sorted(counts) if counts[code] >= 0.05 * max(counts.values())}
    events = [[event for event in own if event.code in chosen] for own in events]
    draft["subject"] = pattern
    if given:
        draft["reader"] = given
    draft["labels"] = source | ({"classes": chosen} if chosen else {})
    draft["epochs"] = {"duration": duration} if duration else _cut(events, min(r.seconds for r in sample.values()))
    draft["per_subject"] = len(subjects) < MIN_SUBJECTS_ACROSS and source["from"] != "subjects"
    comments = {
        "subject": f"Finds {len(subjects)} subjects in {len(names)} paths: {some(subjects)}",
        "labels": f"Codes in {len(sample)} of the files: {some((f'{c} x {n}' for c, n in sorted(counts.items())), 12)}"
        if counts
        else "No events were found. Complete this, such as with ranges: [{label: rest, start: 0, end: 60}, ...]",
        "epochs": "In seconds. `duration` cuts one epoch a trial; `window` and `hop` cut several.",
        "per_subject": "true trains a model for each subject; false tests on unseen subjects.",
    }
    for key, comment in comments.items():
        draft.yaml_set_comment_before_after_key(key, before=" ".join(comment.split()))
    return draft
