"""results/runs/<run>/: an experiment's scores under one protocol, its predictions and its figures."""

from pathlib import Path
from typing import Literal

import pandas as pd

from eegops.common.environment import without_credentials
from eegops.common.errors import counted
from eegops.common.files import write_json
from eegops.config.schema import Method
from eegops.protocols.spec import Protocol
from eegops.results.layout import Layout
from eegops.results.record import Part, Record
from eegops.results.verdicts import Evidence

CONFUSION, ROC = "confusion_matrix.png", "roc.png"
RECONSTRUCTIONS, FILTERS = "reconstructions.png", "filters.png"
TOP_INPUTS, PRUNED_INPUTS = "top_inputs.csv", "pruned_inputs.csv"
SELECTED, CHOICES = "selected", "choices.csv"
_FILE, _PREDICTIONS, _VALIDATION = "run.json", "predictions.parquet", "validation.parquet"
Scores = dict[str, float]


def run_name(study: str, dataset: str, experiment: str, protocol: str) -> str:
    """A run's folder."""
    return f"{study}.{dataset}.{experiment}.{protocol}"


def model_name(study: str, dataset: str) -> str:
    """The registered name."""
    return f"{study}-{dataset}"


class Split(Protocol):
    """A protocol, with the seed of its folds."""

    seed: int


class RunSettings(Method):
    """All that was set for a run."""

    split: Split


class RunData(Part):
    """The data behind a run. Paths lead from the project's root, and hashes are DVC's."""

    origin: str
    raw_path: str
    raw_hash: str
    n_files: int
    n_subjects: int
    people_known: bool = True
    listed_but_absent: list[str]
    tensor_path: str
    tensor_hash: str
    shape: tuple[int, ...]

    @property
    def people(self) -> str:
        """Such as `12 subjects`."""
        return counted(self.n_subjects, "subject") if self.people_known else "unknown people"

    @property
    def tensor(self) -> str:
        """The tensor's name."""
        return Path(self.tensor_path).parent.name


class FoldRecord(Part):
    """A fold, and the `fits` of its ensemble. `subject` is set where each has a model, `experiment` where chosen."""

    name: str
    subject: str | None
    fits: list[str]
    metrics: Scores
    experiment: str | None = None


class RunSummary(Record):
    """A run without its folds, as a model carries it. `findings` say why it is leaky.

    The run of ``SELECTED`` lists its `candidates`. Its `settings` and `data` are those of the one chosen most often.
    """

    study: str
    dataset: str
    experiment: str
    protocol: str
    simulated: bool
    audit: Literal["clean", "leaky"]
    findings: list[str]
    caveats: list[str]
    budget: str
    cuts: list[str]
    classes: list[str]
    settings: RunSettings
    data: RunData
    metrics: Scores
    evidence: Evidence | None = None
    candidates: list[str] = []

    @property
    def name(self) -> str:
        """The run's folder."""
        return run_name(self.study, self.dataset, self.experiment, self.protocol)

    @property
    def model_name(self) -> str:
        """The registered model that it competes for."""
        return model_name(self.study, self.dataset)

    @property
    def leaky(self) -> bool:
        """Whether the audit objected to its split."""
        return self.audit == "leaky"

    @property
    def data_label(self) -> str:
        """The dataset, marked where it is simulated."""
        return f"{self.dataset} (simulated)" if self.simulated else self.dataset

    @property
    def label(self) -> str:
        """Such as `mlp, within-subject (LEAKY)`."""
        return f"{self.experiment}, {self.protocol}{' (LEAKY)' if self.leaky else ''}"

    @property
    def title(self) -> str:
        """Both labels, on two lines."""
        return f"{self.label}\n{self.data_label}"


class RunRecord(RunSummary):
    """run.json."""

    folds: list[FoldRecord]


def write_run(
    folder: Path, record: RunRecord, predictions: pd.DataFrame, validation: pd.DataFrame | None = None
) -> None:
    """Write a run's record, without the credentials of any address in it, and its tables."""
    if validation is not None:
        validation.to_parquet(folder / _VALIDATION, index=False)
    texts = ("subject", "session", "person", "recording", "unit", "trial", "label", "predicted")
    stored = predictions.astype(dict.fromkeys(texts, "str"))
    stored.to_parquet(folder / _PREDICTIONS, index=False)
    write_json(folder / _FILE, without_credentials(record.plain()))


def read_run(root: Path, name: str) -> RunRecord:
    """A run's record."""
    return RunRecord.read(Layout(root).runs / name / _FILE)


def read_predictions(root: Path, name: str) -> pd.DataFrame:
    """A run's test predictions. `trained_on` is empty where one model serves all subjects."""
    return pd.read_parquet(Layout(root).runs / name / _PREDICTIONS)


def read_validation(root: Path, name: str) -> pd.DataFrame:
    """For each `fold` and validation `trial` of an experiment's run: its `subject`, `label`, and the share `right`."""
    return pd.read_parquet(Layout(root).runs / name / _VALIDATION)
