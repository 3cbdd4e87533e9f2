"""A recipe's `search` as Optuna's distributions."""

from typing import Any

from optuna import distributions

from eegops.common.errors import EegopsError, some, suggest
from eegops.config.plan import Job
from eegops.config.schema import Range

SECTIONS = ("epochs", "cleaning", "representation", "network", "training")
Space = dict[str, distributions.BaseDistribution]


def _distribution(span: Range) -> distributions.BaseDistribution:
    if span.low is None or span.high is None:
        return distributions.CategoricalDistribution(span.choices)
    if isinstance(span.low, int) and isinstance(span.high, int):
        return distributions.IntDistribution(span.low, span.high, span.log, span.step or 1)
    return distributions.FloatDistribution(span.low, span.high, span.log, span.step)


def search_space(job: Job, only: list[str] | None) -> Space:
    """The settings of the recipe's `search`, or ``only`` those."""
    space = {name: _distribution(span) for name, span in job.experiment.search.items() if span}
    if not space or any(name.partition(".")[0] not in SECTIONS for name in space):
        raise EegopsError(f"{job}: `search` must list settings under {some(SECTIONS)}. Correct the recipe.")
    for name in only or ():
        if name not in space:
            raise EegopsError(f"--only: '{name}' is not in the recipe's `search`. {suggest(name, space)}")
    return {name: space[name] for name in only or space}


def can_draw(distribution: Any, value: Any) -> bool:
    """Whether a value lies in a distribution."""
    if isinstance(distribution, distributions.CategoricalDistribution):
        return value in distribution.choices
    if value is None or not distribution.low <= value <= distribution.high:
        return False
    return not distribution.step or (value - distribution.low) % distribution.step == 0
