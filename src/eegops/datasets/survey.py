"""One pass over a dataset: which recordings are usable, their trials, and what is wrong with them."""

import re
from collections import Counter
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eegops.common.errors import EegopsError, some
from eegops.common.files import list_files, write_json
from eegops.datasets.channels import is_other_sensor
from eegops.datasets.labels import find_trials, name_classes, one_spelling
from eegops.datasets.quality import find_problems
from eegops.datasets.readers import is_recording, read_recording
from eegops.datasets.readers.bands import BandTable, read_bands
from eegops.datasets.readers.uci import EmptyTrialError
from eegops.datasets.recording import Event, Recording, content_hash
from eegops.datasets.spec import Dataset, match_path

FORMAT_VERSION = 1
_COLUMNS = ["subject", "session", "recording", "trial", "onset", "duration", "label"]


def recording_names(folder: Path, dataset: Dataset) -> list[str]:
    """The recordings that the dataset's `files` pattern matches, in any letter case.

    Their order stands for time, so numbers in names count: session2 comes before session10.
    """
    pattern = dataset.files.lower().replace("**/", "")
    beside = (dataset.labels.file or "").replace("{stem}", "*")
    return [
        name
        for name in sorted(list_files(folder), key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(20), name))
        if is_recording(name) and fnmatch(name.lower(), pattern)
        if not fnmatch(name, beside) and not fnmatch(Path(name).name, beside)
    ]


def read_in_dataset(path: Path, dataset: Dataset) -> Recording:
    """Read a file with a dataset's reader settings."""
    labels = dataset.labels
    return read_recording(path, dataset.reader, labels.name if labels.origin == "column" else None)


def band_trials(folder: Path, name: str, dataset: Dataset) -> tuple[BandTable, pd.DataFrame]:
    """A band table and its labelled trials, indexed by their row in it. Each trial is its own recording."""
    bands = read_bands(folder / name, dataset.labels.name or "label")
    if bands is None:
        raise EegopsError(f"{folder / name}: no columns such as 'Fp1_alpha'. Check `reader.format`.")
    table = bands.table
    subjects = one_spelling(table.texts(table.need("subject")))
    codes = one_spelling(table.texts(table.need(dataset.labels.name or "label")))
    if (blank := (subjects == "") | (codes == "")).any():
        raise EegopsError(f"{table.path}, line {table.frame.index[blank.argmax()]}: no subject or label. Fill it in.")
    ids = bands.row_names()
    named = name_classes([Event(i, 0, code) for i, code in enumerate(codes)], dataset.labels)
    trials = pd.DataFrame({"subject": subjects, "session": "", "recording": ids, "trial": ids, "onset": 0.0})
    trials = trials.iloc[[int(event.onset) for event in named]]
    return bands, trials.assign(duration=dataset.epochs.duration or 1.0, label=[event.code for event in named])


def _survey_bands(
    folder: Path, names: list[str], dataset: Dataset, notes: list[str]
) -> tuple[dict[str, Any], pd.DataFrame]:
    tables = [band_trials(folder, name, dataset) for name in names]
    for bands, trials in tables:
        flat = (bands.values[trials.index] == 0).any(axis=2)
        for row in np.flatnonzero(flat.any(axis=1)):
            notes.append(f"{trials['trial'].iloc[row]}: flat channel {some(np.array(bands.channels)[flat[row]])}")
    first, trials = tables[0][0], pd.concat([trials for _, trials in tables])
    if (twice := trials["trial"][trials["trial"].duplicated()]).size:
        raise EegopsError(f"{folder}: the trial '{twice.iloc[0]}' is in two tables. Join them, or rename the trials.")
    summary = {"channels": first.channels, "bands": first.bands, "sfreq": dataset.reader.sfreq or 256.0, "files": names}
    return summary, trials


def _survey_recordings(
    folder: Path, names: list[str], dataset: Dataset, notes: list[str]
) -> tuple[dict[str, Any], pd.DataFrame]:
    first_with: dict[int, str] = {}
    channels: dict[str, list[str]] = {}
    rates: Counter[float] = Counter()
    codes: set[str] = set()
    rows = []
    for name in names:
        subject = match_path(dataset.subject, name)
        if not subject:
            raise EegopsError(f"{folder / name}: the `subject` pattern finds nothing in '{name}'. Correct the pattern.")
        try:
            recording = read_in_dataset(folder / name, dataset)
        except EmptyTrialError:
            notes.append(f"{name}: left out: a header without samples")
            continue
        notes += [f"{name}: {problem}" for problem in recording.warnings + find_problems(recording)]
        original = first_with.setdefault(content_hash(recording.data), name)
        trials = find_trials(recording, dataset.labels, folder / name, folder, subject)
        codes |= {event.code for event in recording.events}
        if original != name:
            notes.append(f"{name}: left out: a duplicate of {original}")
        elif not trials:
            why = "its subject is not in the table" if dataset.labels.origin == "subjects" else "no usable events"
            notes.append(f"{name}: left out: {why}")
        else:
            channels[name] = recording.channels
            rates[recording.sfreq] += 1
            session = match_path(dataset.session, name) or ""
            rows += [(subject, session, name, f"{name}#{i}", t.onset, t.duration, t.code) for i, t in enumerate(trials)]
    if not rows:
        raise EegopsError(
            f"{folder}: no recording has a usable event. Codes found: {some(sorted(codes), 12) or 'none'}. "
            "Correct `labels` in the dataset's file."
        )
    counts = Counter(channel for present in channels.values() for channel in present)
    common = [channel for channel, count in counts.items() if 2 * count > len(channels)]
    if rare := [channel for channel in counts if channel not in common]:
        notes.append(f"channel {some(rare, 64)}: left out: at most half of the recordings have it")
    common = [channel for channel in common if dataset.reader.channels or not is_other_sensor(channel)]
    sfreq = max(rates, key=lambda rate: (rates[rate], -rate))
    if len(rates) > 1:
        notes.append(f"mixed sampling rates ({some(sorted(rates))} Hz): the default rate is {sfreq:g} Hz")
    summary = {"channels": common, "bands": [], "sfreq": sfreq, "files": list(channels)}
    return summary, pd.DataFrame(rows, columns=_COLUMNS)


def write_survey(folder: Path, dataset: Dataset, target: Path) -> list[str]:
    """Write survey.json and trials.parquet. Returns a note for each problem and each file left out."""
    names, notes = [], []
    for name in recording_names(folder, dataset):
        reason = next((why for pattern, why in dataset.skip.items() if fnmatch(name, pattern)), None)
        if reason is None:
            names.append(name)
        else:
            notes.append(f"{name}: left out: {reason}")
    if not names:
        raise EegopsError(f"{folder}: no recording matches `files: {dataset.files}`. Correct the pattern.")
    scan = _survey_bands if dataset.reader.format == "bands" else _survey_recordings
    summary, trials = scan(folder, names, dataset, notes)
    trials["label"] = one_spelling(trials["label"].to_numpy(object))
    classes = sorted(set(trials["label"]))
    if len(classes) < 2:
        raise EegopsError(f"{folder}: only the class {some(classes)} was found. List two or more in `labels.classes`.")
    trials.to_parquet(target / "trials.parquet", index=False)
    counts = {"n_subjects": trials["subject"].nunique(), "n_trials": len(trials)}
    write_json(
        target / "survey.json", {"version": FORMAT_VERSION, **summary, **counts, "classes": classes, "notes": notes}
    )
    return notes
