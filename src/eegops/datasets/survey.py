"""One pass over a dataset: which recordings are usable, their trials, and what is wrong with them."""

from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

from eegops.common.errors import EegopsError, some
from eegops.common.tables import one_spelling
from eegops.common.workers import IN_SERIES, Compute
from eegops.datasets.contents import contents_of
from eegops.datasets.contents.base import Survey
from eegops.datasets.listing import list_recordings
from eegops.datasets.spec import Column, Dataset


def matches_files(name: str, dataset: Dataset) -> bool:
    """Whether the dataset's `files` take in a path, in any letter case."""
    patterns = [dataset.files] if isinstance(dataset.files, str) else dataset.files
    return any(fnmatch(name.lower(), pattern.lower().replace("**/", "")) for pattern in patterns)


def describes_recordings(name: str, dataset: Dataset) -> bool:
    """Whether a file is one that the dataset takes labels, subjects or sessions from."""
    if name in [source.table for source in (dataset.subject, dataset.session) if isinstance(source, Column)]:
        return True
    beside = (dataset.labels.file or "").replace("{stem}", "*")
    return fnmatch(name, beside) or fnmatch(Path(name).name, beside)


def survey_dataset(folder: Path, dataset: Dataset, compute: Compute = IN_SERIES) -> Survey:
    """Read every file once."""
    listing = list_recordings(folder)
    names, notes = [], list(listing.notes)
    for name in listing.names:
        if not matches_files(name, dataset) or describes_recordings(name, dataset):
            continue
        reason = next((why for pattern, why in dataset.skip.items() if fnmatch(name, pattern)), None)
        if reason is None:
            names.append(name)
        else:
            notes.append(f"{name}: left out: {reason}")
    if not names:
        raise EegopsError(f"{folder}: no recording matches `files: {dataset.files}`. Correct the pattern.")
    survey = contents_of(folder, dataset).survey(names, compute)
    trials = survey.trials.assign(label=one_spelling(survey.trials["label"].to_numpy(object)))
    survey = replace(survey, trials=trials, notes=notes + survey.notes)
    if len(survey.classes) < 2:
        raise EegopsError(
            f"{folder}: only the class {some(survey.classes)} was found. List two or more in `labels.classes`."
        )
    return survey
