"""results/models/<model>/: all that prediction needs. A registered version holds a copy of this folder."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, PlainSerializer

from eegops.common.environment import without_credentials
from eegops.common.files import write_json
from eegops.common.settings import added
from eegops.common.store import Signals
from eegops.datasets.spec import Dataset
from eegops.results.holdout import Unit
from eegops.results.record import Part, Record
from eegops.results.runs import RunSummary, Scores
from eegops.results.verdicts import Verdict

FILE, CARD = "model.json", "card.md"


def _from_file(stored: dict[str | None, Any]) -> dict[str | None, Any]:
    return {subject or None: value for subject, value in stored.items()}


def _for_file(values: dict[str | None, Any]) -> dict[str, Any]:
    """JSON has no null key, so the file has an empty one in its place."""
    return {subject or "": value for subject, value in values.items()}


Members = Annotated[dict[str | None, list[str]], AfterValidator(_from_file), PlainSerializer(_for_file)]


class ModelPart(Part):
    """One experiment of an average, with its weight for each subject of a bundle, or under None for everyone."""

    record: RunSummary
    signals: Signals
    members: Members
    weights: Annotated[dict[str | None, float], AfterValidator(_from_file), PlainSerializer(_for_file)]
    correction: str | None = None


class Adaptation(Part):
    """Whose model it is, the `source` that it was adapted from, and what that scored `before` on their trials."""

    subject: str
    source: str
    n_trials: int
    before: Scores


class ChosenBy(Part):
    """A run of the model's study."""

    protocol: str
    metrics: Scores


class ModelPackage(Record):
    """model.json. `seen` and `held_out` are subjects or trials, as `unit` says.

    The experiment was `chosen_by` its validation score in one run. `headline` tested that way of choosing, and gave
    the `verdict`.

    `members` lists the files of an ensemble's weights: for each subject of a bundle, or under None for everyone.
    An average has those in its `parts`. A model that was `adapted` to one person has the file of a `correction`.
    """

    name: str
    run: str
    record: RunSummary
    chosen_by: ChosenBy
    headline: ChosenBy | None = None
    verdict: Verdict | None = None
    dataset: Dataset
    signals: Signals
    members: Members
    parts: list[ModelPart] = added([])
    adapted: Adaptation | None = added(None)
    correction: str | None = added(None)
    unit: Unit
    seen: list[str]
    seen_subjects: list[str]
    held_out: list[str]

    @property
    def experiments(self) -> list["ModelPackage"]:
        """Each of the `parts` as a package of its own; without any, just this one."""
        own = ("record", "signals", "members", "correction")
        return [self.model_copy(update={"parts": [], **{k: getattr(p, k) for k in own}}) for p in self.parts] or [self]

    @property
    def subjects(self) -> list[str]:
        """Those who have a model of their own; empty where one model serves everyone."""
        return [subject for subject in self.members if subject is not None]

    @property
    def caution(self) -> str | None:
        """Why its answers should not be relied on, unless its verdict is `above-chance`."""
        if self.verdict is None:
            return "This model has no verdict, as it was made before eegops gave them. See `eegops card`."
        return None if self.verdict.trusted else f"This model's verdict is {self.verdict}"


def weights_name(fold: int, member: int, suffix: str) -> str:
    """The file of one network or estimator."""
    return f"weights-{fold}-{member}{suffix}"


def write_package(folder: Path, package: ModelPackage, card: str) -> None:
    """Write all but the weights, without the credentials of any address."""
    write_json(folder / FILE, without_credentials(package.plain()))
    (folder / CARD).write_text(card, encoding="utf-8")


def read_package(folder: Path) -> ModelPackage:
    """The record in a model's folder."""
    return ModelPackage.read(folder / FILE)


def read_card(folder: Path) -> str:
    """The model card, in Markdown."""
    return (folder / CARD).read_text(encoding="utf-8")
