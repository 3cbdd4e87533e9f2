"""What every kind of contents offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from eegops.common.store import Signals, StoreWriter
from eegops.common.workers import Compute
from eegops.datasets.likeness.links import Links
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
    links: Links = field(default_factory=Links)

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
    """The epochs of one recording or table, a row each.

    ``notes`` say what was mended or left out, and ``rejected`` has the class of each epoch that was too large.
    """

    name: str
    rows: pd.DataFrame
    signals: Signals
    notes: Sequence[str] = ()
    rejected: Sequence[str] = ()

    @abstractmethod
    def read(self, indices: np.ndarray) -> np.ndarray:
        """The cleaned epochs at these positions in ``rows``."""

    @abstractmethod
    def write(self, writer: StoreWriter, rows: pd.DataFrame) -> None:
        """Append this part of ``rows`` to a store."""


@dataclass(frozen=True)
class Contents(ABC):
    """The files of a dataset, in ``folder``. ``continuous`` is the layout of their store."""

    folder: Path
    dataset: Dataset
    continuous = True

    @abstractmethod
    def survey(self, names: list[str], compute: Compute) -> Survey:
        """Read each of these files once."""

    @abstractmethod
    def epochs(self, name: str, trials: pd.DataFrame, signals: Signals, cut: Cut, clean: Cleaner) -> Iterator[Epochs]:
        """The epochs of those ``trials`` that are in this file. Their rows have the `content` hash before cleaning."""
