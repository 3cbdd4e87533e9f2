"""The settings of a protocol."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field, field_validator

from eegops.common.errors import suggest
from eegops.common.settings import Count, Settings, Share, added
from eegops.protocols import PROTOCOLS

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from eegops.protocols.splitter import Splitter

HOLDOUT = "holdout"


class Protocol(Settings):
    """How rows are split. Five folds with the default validation share are 7:1:2."""

    kind: str
    """The way of splitting."""
    folds: Annotated[int, Field(ge=2)] = 5
    """How many folds there are."""
    run_folds: Count | None = None
    """How many of them run; by default all."""
    validation: Share = 0.125
    """The share of the rows that are not tested which validates."""
    train_share: Share = 0.7
    """For `serial` and `calibration`: the share of each class's trials that comes before the test."""
    train_trials: Count | None = None
    """The number of those trials in place of the share, where a class has more than that."""
    augment_first: bool = False
    """Whether artificial trials are made before splitting. That leaks, and is there to mirror a paper."""
    allow_leakage: bool = False
    """Whether it runs although the audit objects. Such a run is marked, and never registered."""
    per_subject: bool = False
    """Whether each subject has a model."""
    thin: bool = added(False)
    """Whether to test only one of the overlapping windows in each window's length."""

    @field_validator("kind")
    @classmethod
    def _known(cls, kind: str) -> str:
        if (kind := kind.strip().lower()) not in PROTOCOLS.kinds:
            raise ValueError(f"'{kind}' is not a kind of protocol. {suggest(kind, PROTOCOLS.kinds)}")
        return kind

    @property
    def splitter(self) -> type["Splitter"]:
        """The class that splits in this way."""
        return PROTOCOLS.load(self.kind)

    def split(self, rows: "pd.DataFrame", seed: int, held_out: "np.ndarray | None" = None) -> "Splitter":
        """A splitter of these rows. ``held_out`` marks those of the hold-out."""
        return self.splitter(rows, self, seed, held_out)

    @property
    def is_holdout(self) -> bool:
        """Whether this is the split of a registered model."""
        return self.kind == HOLDOUT

    @property
    def model_a_subject(self) -> bool:
        """Whether each subject gets a model of their own."""
        return self.per_subject or self.splitter.always_per_subject

    @property
    def unseen_subjects(self) -> bool:
        """Whether subjects, not trials, are what is dealt to the sides."""
        return self.splitter.deals_subjects and not self.per_subject

    @property
    def claims_new_people(self) -> bool:
        """Whether its score is about people whom the model has not seen."""
        return self.unseen_subjects or self.splitter.tests_other_subjects
