"""data/epochs/: a survey of each dataset, and stores of its epochs; data/tensors/: the networks' inputs."""

from pathlib import Path

import pandas as pd

from eegops.common.store import Store
from eegops.datasets.contents.base import Survey
from eegops.results.layout import Layout
from eegops.results.record import Record

SURVEY_FILE = "survey.json"
_TRIALS_FILE = "trials.parquet"


class _SurveyRecord(Record):
    channels: list[str]
    bands: list[str]
    sfreq: float
    files: list[str]
    n_subjects: int
    n_trials: int
    classes: list[str]
    notes: list[str]


def write_survey(survey: Survey, folder: Path) -> None:
    """Write a survey into the folder of its entry."""
    survey.trials.to_parquet(folder / _TRIALS_FILE, index=False)
    stored = {name: getattr(survey, name) for name in _SurveyRecord.model_fields if name != "version"}
    _SurveyRecord(**stored).write(folder / SURVEY_FILE)


def read_survey(root: Path, dataset: str) -> Survey:
    """A dataset's usable files, their trials, and what is wrong with them."""
    folder = Layout(root).epochs / dataset
    stored = _SurveyRecord.read(folder / SURVEY_FILE).model_dump(
        exclude={"version", "n_subjects", "n_trials", "classes"}
    )
    return Survey(**stored, trials=pd.read_parquet(folder / _TRIALS_FILE))


def open_epochs(root: Path, name: str) -> Store:
    """A store of epochs."""
    return Store(Layout(root).epochs / name)


def epochs_of_dataset(root: Path, dataset: str) -> list[Store]:
    """Every store of a dataset's epochs."""
    return [Store(folder) for folder in sorted(Layout(root).epochs.path.glob(f"{dataset}.*"))]


def open_tensor(root: Path, name: str) -> Store:
    """A tensor."""
    return Store(Layout(root).tensors / name)
