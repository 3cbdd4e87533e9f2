"""A study's answer on a dataset: the run `selected`, and the experiment that its registered model is made of."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import pandas as pd

from eegops.common.errors import counted
from eegops.evaluation.evidence import weigh
from eegops.evaluation.runs import Run
from eegops.evaluation.scoring import further_scores
from eegops.evaluation.selection import Candidate, Selection, contest, select_in_folds
from eegops.results.runs import SELECTED, RunRecord, read_predictions, read_run, read_validation, run_name


def _is_model(run: Run) -> bool:
    """A decision a subject is another task than a decision an example, and the majority class is no model."""
    experiment = run.job.experiment
    return not run.findings and experiment.decision != "subject" and experiment.network["kind"] != "majority"


def _competes(run: Run) -> bool:
    """Tuning has seen all validation rows, so they cannot judge a tuned experiment."""
    return _is_model(run) and not run.job.experiment.tuned


@dataclass(frozen=True)
class Field:
    """The ``runs`` of one study, dataset and protocol that compete for the ``experiment`` `selected`."""

    experiment: str
    runs: list[Run]

    @property
    def name(self) -> str:
        """The run's folder."""
        first = self.runs[0]
        return run_name(first.job.study, first.job.dataset, self.experiment, first.protocol_name)


def fields_of(runs: list[Run]) -> list[Field]:
    """Of one study on one dataset: the first clean protocol, which is the headline, and any other with a choice."""
    experiment, by_protocol = SELECTED, defaultdict(list)
    while experiment in {run.job.name for run in runs}:
        experiment += "-in-folds"
    for run in filter(_competes, runs):
        by_protocol[run.protocol_name].append(run)
    return [Field(experiment, own) for place, own in enumerate(by_protocol.values()) if not place or len(own) > 1]


def _candidate(run: Run, record: RunRecord) -> Candidate:
    tests = read_predictions(run.root, run.name)
    names = dict(enumerate(fold.name for fold in record.folds))
    return Candidate(tests.assign(fold=tests["fold"].map(names)), read_validation(run.root, run.name))


def score_field(field: Field) -> tuple[RunRecord, pd.DataFrame, Selection]:
    """The record and test predictions of `selected`, and how they came about."""
    first, records = field.runs[0], {run.job.name: read_run(run.root, run.name) for run in field.runs}
    candidates = {run.job.name: _candidate(run, records[run.job.name]) for run in field.runs}
    selection = select_in_folds(candidates, first.job.experiment.choose_by)
    used = [records[name] for name, _ in Counter(selection.chosen.values()).most_common()]
    by_name = {(record.experiment, fold.name): fold for record in used for fold in record.folds}
    folds = [by_name[name, fold].model_copy(update={"experiment": name}) for fold, name in selection.chosen.items()]
    places = {fold.name: index for index, fold in enumerate(folds)}
    predictions = selection.predictions.assign(fold=selection.predictions["fold"].map(places))
    # The faults of the design are those of the candidate that ran most of it.
    widest = max((run for run in field.runs if run.job.name in selection.candidates), key=lambda run: len(run.folds))
    scores, evidence = weigh(predictions, first.protocol, widest.faults())
    near_eyes = any(record.evidence and record.evidence.near_eyes for record in used)
    changes = {
        "experiment": field.experiment,
        "candidates": selection.candidates,
        "settings": used[0].settings.model_copy(update={"description": _description(selection, list(records))}),
        "caveats": list(dict.fromkeys(caveat for record in used for caveat in record.caveats)),
        "cuts": list(dict.fromkeys(cut for record in used for cut in record.cuts)),
        "folds": folds,
        "metrics": scores | further_scores(predictions, folds),
        "evidence": evidence.model_copy(update={"near_eyes": near_eyes}),
    }
    return used[0].model_copy(update=changes), predictions, selection


def _description(selection: Selection, experiments: list[str]) -> str:
    counts = Counter(selection.chosen.values()).most_common()
    text = "Chosen in each fold by its own validation rows: "
    text += ", ".join(f"{name} in {counted(count, 'fold')}" for name, count in counts)
    apart = [name for name in experiments if name not in selection.candidates]
    return text + (f". Left out, because their folds differ: {', '.join(apart)}" if apart else "")


def choose(runs: list[Run]) -> tuple[Run, str] | None:
    """The run whose experiment is registered for one study and dataset, and why; None if no run can be.

    Each experiment enters with its first clean protocol, if that makes the same claim as the headline. A tuned one
    takes the place of the experiment that it extends: its search has already compared the two.
    """
    tuned = [run for run in runs if _is_model(run) and run.job.experiment.tuned]
    entrants: dict[str, Run] = {}
    for run in filter(_competes, runs):
        if run.protocol.claims_new_people == next(iter(entrants.values()), run).protocol.claims_new_people:
            entrants.setdefault(run.job.name, run)
    if not entrants:
        return (tuned[0], f"{tuned[0].job.name} is tuned, and no untuned experiment competes") if tuned else None
    tables = {name: read_validation(run.root, run.name) for name, run in entrants.items()}
    outside = {name: t[~t[entrants[name].holdout_unit].isin(entrants[name].held_out)] for name, t in tables.items()}
    name, matches = contest(outside, next(iter(entrants.values())).job.experiment.choose_by)
    why = f"{name} has the best validation score"
    if won := [match for match in matches if match.winner == name]:
        closest = min(won, key=lambda match: match.winner_score - match.loser_score)
        why += (
            f": {closest.winner_score:.1%} against {closest.loser_score:.1%} for {closest.loser}, "
            f"on the same {counted(closest.n_trials, 'trial')} outside the hold-out"
        )
    heir = next((run for run in tuned if run.job.tuned_from == name), None)
    return (heir, f"{why}; its tuned form {heir.job.name} is registered") if heir else (entrants[name], why)
