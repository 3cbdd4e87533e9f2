"""results/models/<model>/: all that prediction needs. A registered version holds a copy of this folder."""

from pathlib import Path
from typing import Any

from pydantic import field_serializer, field_validator

from eegops.common.environment import without_credentials
from eegops.common.files import write_json
from eegops.common.store import Signals
from eegops.datasets.spec import Dataset
from eegops.results.holdout import Unit
from eegops.results.record import Part, Record
from eegops.results.runs import RunSummary, Scores
from eegops.results.verdicts import Verdict

FILE, CARD = "model.json", "card.md"


class ChosenBy(Part):
    """A run of the model's study."""

    protocol: str
    metrics: Scores


class ModelPackage(Record):
    """model.json. `seen` and `held_out` are subjects or trials, as `unit` says.

    The experiment was `chosen_by` its validation score in one run. `headline` tested that way of choosing, and gave
    the `verdict`.

    `members` lists the files of an ensemble's weights: for each subject of a bundle, or under None for everyone.
    """

    name: str
    run: str
    record: RunSummary
    chosen_by: ChosenBy
    headline: ChosenBy | None = None
    verdict: Verdict | None = None
    dataset: Dataset
    signals: Signals
    members: dict[str | None, list[str]]
    unit: Unit
    seen: list[str]
    seen_subjects: list[str]
    held_out: list[str]

    # JSON has no null key, so the file has an empty one in its place.
    @field_validator("members")
    @classmethod
    def _members_from_file(cls, members: dict[str | None, list[str]]) -> dict[str | None, list[str]]:
        return {subject or None: files for subject, files in members.items()}

    @field_serializer("members")
    def _members_for_file(self, members: dict[str | None, list[str]]) -> dict[str, Any]:
        return {subject or "": files for subject, files in members.items()}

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
