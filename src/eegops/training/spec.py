"""The settings of training."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from eegops.common.settings import Count, Dropout, Positive, Settings, added

NonNegative = Annotated[float, Field(ge=0)]


class Pruning(Settings):
    """Which inputs of a trained `mlp` to remove before it is trained on."""

    method: Literal["weights", "angles", "random"] = "weights"
    end: Literal["top", "bottom"] = "bottom"
    count: Annotated[int, Field(ge=0)] = 10
    redistribute: Literal["even", "nearest"] = "even"


class Augmentation(Settings):
    """Artificial trials, each joined from `segments` pieces of real trials of one class."""

    segments: Count = 3
    per_label: Count = 600


class Perturbation(Settings):
    """Random changes to each training example: a `shift` by a share of its length, `noise` in SDs, lost channels."""

    shift: Annotated[float, Field(ge=0, le=0.5)] = 0
    noise: NonNegative = 0
    channel_dropout: Dropout = 0


class Pretrained(Settings):
    """Weights to start from: a file or a URL, and its SHA-256. The `head` starts anew; `freeze` fixes the rest."""

    source: str
    sha256: str | None = None
    freeze: bool = added(False)
    head: str | None = added(None)
    strict: bool = added(True)

    @property
    def is_remote(self) -> bool:
        """Whether it is downloaded."""
        return self.source.startswith(("http://", "https://"))


class Training(Settings):
    """How one network is fitted. Early stopping keeps the epoch with the lowest validation loss."""

    method: Literal["classifier", "stepwise", "parallel"] = "classifier"
    optimizer: Literal["adam", "rmsprop"] = "adam"
    learning_rate: Positive = 1e-3
    schedule: Literal["constant", "cosine"] = "constant"
    batch_size: Count | None = 64
    epochs: Count = 100
    steps: Count | None = None
    patience: Count | None = 20
    balanced: bool = True
    l2: NonNegative = 0
    scaling: Literal["none", "global", "plane", "feature"] = "feature"
    pretrain_learning_rate: Positive = 1e-4
    encoder_learning_rate: NonNegative = 1e-7
    pretrained: Pretrained | None = None
    prune: Pruning | None = None
    augment: Augmentation | None = None
    precision: Literal["float32", "bfloat16"] = "float32"
    perturb: Perturbation | None = added(None)
    initialise: Literal["own", "he", "linear"] = added("own")
    zero_output: bool = added(False)
    rates_by_fan_in: bool = added(False)
    l2_output: bool = added(True)
    pretrain_steps: Count | None = added(None)
    score_training: bool = added(False)
    scheduler: dict[str, Any] | None = added(None)
    callbacks: list[dict[str, Any]] = added([])
    trainer: dict[str, Any] = added({})

    @field_validator("callbacks", "scheduler", mode="before")
    @classmethod
    def _name_alone(cls, given: Any) -> Any:
        if isinstance(given, list):
            return list(map(cls._name_alone, given))
        return {"kind": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _one_schedule(self) -> Self:
        if self.scheduler and self.schedule != "constant":
            raise ValueError("`scheduler` and `schedule` both set the learning rate. Set `schedule: constant`.")
        return self

    @property
    def customised(self) -> bool:
        """Whether the recipe hands Lightning anything of its own."""
        return bool(self.scheduler or self.callbacks or self.trainer)


class Ensemble(Settings):
    """Fits with different seeds, their probabilities averaged. With `rotate` each validates on other rows."""

    members: Count = 1
    rotate: bool = False


class Hardware(Settings):
    """What one fit runs on. Several `devices` train through DDP."""

    accelerator: Literal["auto", "cpu", "gpu", "mps"] = "auto"
    devices: Count = 1
