"""The gate that a challenger passes to become the champion, and the way back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd

from eegops.common.errors import EegopsError
from eegops.config.schema import Promotion
from eegops.datasets.readers.bands import read_bands
from eegops.evaluation import metrics, significance
from eegops.registry.loading import version_folder
from eegops.registry.predictor import Predictor
from eegops.registry.versions import CHALLENGER, CHAMPION, alias_lock, aliased

Data = Callable[[str], tuple[Path, list[str], pd.DataFrame]]
"""A dataset's name to its folder, its files and its trials."""


@dataclass
class Decision:
    """What the gate decided, and why."""

    name: str
    promoted: bool
    reason: str
    champion: str | None = None
    challenger: str | None = None
    scores: dict[str, float] = field(default_factory=dict)


def unseen_trials(trials: pd.DataFrame, challenger: Predictor, champion: Predictor) -> pd.DataFrame:
    """The challenger's held-out trials that neither model trained or validated on, and that both can label."""
    keep = trials[challenger.package["unit"]].isin(challenger.package["held_out"])
    for package in (challenger.package, champion.package):
        keep &= ~trials[package["unit"]].isin(package["seen"])
        if "" not in package["members"]:
            keep &= trials["subject"].isin(list(package["members"]))
    return trials[keep]


def label_trials(model: Predictor, folder: Path, files: list[str], trials: pd.DataFrame) -> pd.DataFrame:
    """One decision a trial, from the raw files and through the model's own preprocessing."""
    if model.dataset.reader.format == "bands":
        tables = [read_bands(folder / name, model.dataset.labels.name or "label") for name in files]
        answers = pd.concat([model.label_table(table, None) for table in tables if table])
        answers = answers.merge(trials[["recording", "subject", "trial", "label"]], on=["recording", "subject"])
    else:
        answers = pd.concat(
            model.label_trials(model.read(folder / str(name)), own, str(name), own["subject"].iloc[0])
            for name, own in trials.groupby("recording")
        )
    return metrics.decide(metrics.pool(answers, ["trial"])).set_index("trial", drop=False).rename_axis(None)


def judge(
    challenger: Predictor, champion: Predictor, data: Data, rule: Promotion
) -> tuple[bool, str, dict[str, float]]:
    """Whether the challenger should replace the champion, the reason, and the scores behind it."""
    new, old = challenger.package["record"], champion.package["record"]
    if new["audit"] != "clean":
        return False, "the challenger's split is leaky", {}
    if new["simulated"] and not old["simulated"]:
        return False, "a model of simulated data never replaces one of real data", {}
    folder, files, trials = data(new["dataset"])
    trials = unseen_trials(trials, challenger, champion)
    if trials["label"].nunique() < 2:
        return False, "the hold-out that neither model has seen has fewer than two classes", {}
    ours = label_trials(challenger, folder, files, trials)
    try:
        theirs = label_trials(champion, folder, files, trials)
    except EegopsError as error:
        return False, f"the champion cannot label the hold-out, so nothing compares them ({error})", {}
    both = ours.index.intersection(theirs.index)
    if ours.loc[both, "label"].nunique() < 2:
        return False, "the two models share too few held-out trials", {}
    ours, theirs = ours.loc[both], theirs.loc[both]
    scores = {
        "challenger": metrics.balanced_accuracy(ours),
        "champion": metrics.balanced_accuracy(theirs),
        "chance": 1 / ours["label"].nunique(),
        "p_chance": significance.permutation_p(ours),
        "lead_share": significance.lead_share(ours, theirs),
        "n_trials": len(ours),
        "n_subjects": ours["subject"].nunique(),
    }
    gain = scores["challenger"] - scores["champion"]
    if scores["p_chance"] > rule.alpha:
        return (False, f"the challenger is not above chance (p = {scores['p_chance']:.3f}, over {rule.alpha})", scores)
    if old["simulated"] and not new["simulated"]:
        return True, "it is above chance on real data, and the champion is of simulated data", scores
    if gain < rule.min_gain or gain <= 0:
        return False, f"its gain in balanced accuracy, {gain:+.1%}, is under {rule.min_gain:.1%}", scores
    lead = f"it gains {gain:+.1%} and leads in {scores['lead_share']:.0%} of bootstrap draws"
    if scores["lead_share"] < rule.confidence:
        return False, f"{lead}, under {rule.confidence:.0%}", scores
    return True, f"it is leak-free and above chance; {lead}", scores


def _record(client: Any, version: Any, decision: str, reason: str, **more: object) -> None:
    facts = {"reason": reason[:4000], "time": datetime.now(UTC).isoformat(timespec="seconds"), **more}
    for key, value in ({f"decision.{key}": value for key, value in facts.items()} | {"decision": decision}).items():
        client.set_model_version_tag(version.name, version.version, key, str(value))


def promote(client: Any, name: str, data: Data, rule: Promotion, version: Any = None) -> Decision:
    """Judge the challenger, or ``version``. If the champion changes meanwhile, judge against the new one."""
    challenger = version or aliased(client, name, CHALLENGER)
    while True:
        champion = aliased(client, name, CHAMPION)
        if champion is None:
            raise EegopsError(f"{name} has no champion to compare with. `eegops stage register` makes one.")
        numbers = str(champion.version), str(challenger.version) if challenger else None
        if challenger is None or numbers[0] == numbers[1]:
            return Decision(name, False, "there is no new challenger", numbers[0])
        if version is None and challenger.tags.get("decision") == "rolled-back":
            return Decision(name, False, "this version was rolled back; name it to have it judged again", *numbers)
        passed, reason, scores = judge(
            Predictor(version_folder(challenger)), Predictor(version_folder(champion)), data, rule
        )
        with alias_lock(client, name):
            if str(aliased(client, name, CHAMPION).version) != numbers[0]:
                continue
            _record(client, challenger, "promoted" if passed else "rejected", reason, against=numbers[0], **scores)
            if passed:
                client.set_model_version_tag(name, challenger.version, "replaced", numbers[0])
                client.set_registered_model_alias(name, CHAMPION, challenger.version)
                waiting = aliased(client, name, CHALLENGER)
                if waiting and str(waiting.version) == numbers[1]:
                    client.delete_registered_model_alias(name, CHALLENGER)
        return Decision(name, passed, reason, *numbers, scores)


def rollback(client: Any, name: str) -> tuple[str, str]:
    """Give the alias back to the version that the champion replaced. Returns the old and new champions."""
    with alias_lock(client, name):
        champion = aliased(client, name, CHAMPION)
        previous = champion.tags.get("replaced") if champion else None
        if not previous:
            raise EegopsError(f"The champion of {name} replaced no other version, so there is none to go back to.")
        client.set_registered_model_alias(name, CHAMPION, previous)
        _record(client, champion, "rolled-back", f"rolled back to version {previous} by hand")
    return str(champion.version), previous
