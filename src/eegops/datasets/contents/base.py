"""What every kind of contents offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from eegops.common.store import Signals
from eegops.datasets.preparation import Cleaner
from eegops.datasets.spec import Cut, Dataset


@dataclass(frozen=True)
class Survey:
    """A dataset's usable ``files``, their ``trials``, and a note for each problem and each thing left out."""

    channels: list[str]
    bands: list[str]
    sfreq: float
    files: list[str]
    trials: pd.DataFrame
    notes: list[str]

    @property
    def classes(self) -> list[str]:
        """In the order of a model's outputs."""
        return sorted(set(self.trials["label"]))

    @property
    def n_subjects(self) -> int:
        """The subjects with a trial."""
        return self.trials["subject"].nunique()

    @property
    def n_trials(self) -> int:
        """The labelled trials."""
        return len(self.trials)


class Epochs(ABC):
    """The epochs of one file, a row each. ``lost`` counts the trials that gave none."""

    rows: pd.DataFrame
    signals: Signals
    lost: int = 0

    @abstractmethod
    def read(self, indices: np.ndarray) -> np.ndarray:
        """The cleaned epochs at these positions in ``rows``."""

    @abstractmethod
    def hashes(self) -> np.ndarray:
        """The content hash of each, before cleaning."""

    @abstractmethod
    def for_store(self, rows: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
        """What to append to a store for this part of ``rows``."""


@dataclass(frozen=True)
class Contents(ABC):
    """The files of a dataset, in ``folder``. ``continuous`` is the layout of their store."""

    folder: Path
    dataset: Dataset
    continuous = True

    @abstractmethod
    def survey(self, names: list[str]) -> Survey:
        """Read each of these files once."""

    @abstractmethod
    def epochs(self, name: str, trials: pd.DataFrame, signals: Signals, cut: Cut, clean: Cleaner) -> Epochs | None:
        """The epochs of those ``trials`` that are in this file; None where there are no such trials."""
