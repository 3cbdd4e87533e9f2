"""One pass over a dataset: which recordings are usable, their trials, and what is wrong with them."""

import re
from dataclasses import replace
from fnmatch import fnmatch
from pathlib import Path

from eegops.common.errors import EegopsError, some
from eegops.common.files import list_files
from eegops.datasets.contents import contents_of
from eegops.datasets.contents.base import Survey
from eegops.datasets.labels import one_spelling
from eegops.datasets.readers import is_recording
from eegops.datasets.spec import Dataset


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


def survey_dataset(folder: Path, dataset: Dataset) -> Survey:
    """Read every file once."""
    names, notes = [], []
    for name in recording_names(folder, dataset):
        reason = next((why for pattern, why in dataset.skip.items() if fnmatch(name, pattern)), None)
        if reason is None:
            names.append(name)
        else:
            notes.append(f"{name}: left out: {reason}")
    if not names:
        raise EegopsError(f"{folder}: no recording matches `files: {dataset.files}`. Correct the pattern.")
    survey = contents_of(folder, dataset).survey(names)
    trials = survey.trials.assign(label=one_spelling(survey.trials["label"].to_numpy(object)))
    survey = replace(survey, trials=trials, notes=notes + survey.notes)
    if len(survey.classes) < 2:
        raise EegopsError(
            f"{folder}: only the class {some(survey.classes)} was found. List two or more in `labels.classes`."
        )
    return survey
