"""The typed form of params.yaml and of a study's recipe."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from eegops.common.settings import Count, Name, Seed, Settings, Share, added
from eegops.common.workers import Compute
from eegops.config.traits import Trait
from eegops.datasets.spec import Cut
from eegops.protocols.spec import Protocol
from eegops.representations.cleaning import Cleaning
from eegops.training.spec import Ensemble, Hardware, Training

Patch = dict[str, Any]


class Promotion(Settings):
    """What a challenger must show on the hold-out to become the champion."""

    min_gain: Annotated[float, Field(ge=0, lt=1)] = 0.01
    confidence: Share = 0.96
    alpha: Share = 0.05


class Params(Settings):
    """params.yaml."""

    version: Literal[1] = 1
    data: Literal["simulated", "public", "own"] = "simulated"
    studies: Annotated[list[Name], Field(min_length=1)]
    budget: Literal["auto", "quick", "standard", "paper"] = "auto"
    seed: Seed = 0
    split_seed: Seed = 0
    max_tensor_mb: Count = 256
    compute: Compute = Compute()
    hardware: Hardware = Hardware()
    live_tracking: bool = True
    promotion: Promotion = Promotion()
    overrides: dict[Name, dict[Name, Patch]] = {}


class Limits(Settings):
    """All that a smaller budget may cut. `steps` counts the minibatches of an epoch, `artificial` a class's trials."""

    epochs: Count | None = None
    steps: Count | None = None
    folds: Count | None = None
    subjects: Count | None = None
    artificial: Count | None = added(None)


class Range(Settings):
    """The values that tuning tries for a setting. Two whole numbers as bounds give whole numbers."""

    low: int | float | None = None
    high: int | float | None = None
    step: Count | None = None
    log: bool = False
    choices: list[bool | int | float | str] = []

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        bounded = self.low is not None and self.high is not None and self.low < self.high
        if bounded == bool(self.choices) or (self.log and ((self.low or 0) <= 0 or self.step)):
            raise ValueError("give `choices`, or `low` below `high` (above 0 and without `step`, with `log`).")
        return self


class Method(Settings):
    """A representation, a network and a way of training: all of an experiment that decides a run's result."""

    description: str = ""
    epochs: Cut = Cut()
    cleaning: Cleaning = Cleaning()
    representation: Patch
    network: Patch
    training: Training = Training()
    ensemble: Ensemble = Ensemble()
    decision: Literal["example", "epoch", "subject"] = "example"
    choose_by: Literal["balanced_accuracy", "accuracy"] = "balanced_accuracy"
    tuned: bool = False


class Experiment(Method):
    """A method and where it runs, with all layers of its recipe applied."""

    protocols: Annotated[list[Name], Field(min_length=1)]
    only: list[Name] | None = None
    needs: list[Trait] = added([])
    budgets: dict[Literal["quick", "standard"], Limits] = {}
    search: dict[str, Range | None] = {}


class StudyData(Settings):
    """The datasets that a study runs on, for each value of `data` in params.yaml but `own`."""

    simulated: list[Name] = []
    public: list[Name] = []


class Reported(Settings):
    """A paper's own accuracies by experiment and protocol, and the data that they are on."""

    data: str = ""
    scores: dict[Name, dict[Name, Share]] = {}


class Recipe(Settings):
    """pipelines/<study>.yaml. `templates` can be extended but do not run.

    With `average`, up to that many of the best experiments are also averaged.
    """

    version: Literal[1] = 1
    paper: str = ""
    reported: Reported = Reported()
    data: StudyData = StudyData()
    protocols: dict[Name, Protocol] = {}
    average: Annotated[int, Field(ge=2)] | None = None
    defaults: Patch = {}
    templates: dict[Name, Patch] = {}
    experiments: Annotated[dict[Name, Patch], Field(min_length=1)]
