"""The settings of a protocol."""

from typing import Annotated, Literal

from pydantic import Field

from eegops.common.settings import Count, Settings, Share


class Protocol(Settings):
    """How rows are split. Five folds with the default validation share are 7:1:2."""

    kind: Literal["cross-subject", "within-subject", "k-fold", "serial", "inter-subject", "shuffled", "holdout"]
    folds: Annotated[int, Field(ge=2)] = 5
    run_folds: Count | None = None
    validation: Share = 0.125
    train_share: Share = 0.7
    train_trials: Count | None = None
    augment_first: bool = False
    allow_leakage: bool = False
    per_subject: bool = False

    @property
    def model_a_subject(self) -> bool:
        """Whether each subject gets a model of their own."""
        return self.per_subject or self.kind in ("k-fold", "serial", "inter-subject")

    @property
    def unseen_subjects(self) -> bool:
        """Whether subjects, not trials, are what is dealt to the sides."""
        return self.kind in ("cross-subject", "holdout") and not self.per_subject
