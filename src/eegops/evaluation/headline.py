"""A study's answer on a dataset: the run `selected`, and the experiment that its registered model is made of."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from eegops.common.errors import counted
from eegops.evaluation.average import Average
from eegops.evaluation.derived import by_fold, derived_record
from eegops.evaluation.runs import Run
from eegops.evaluation.selection import Candidate, Selection, contest, select_in_folds
from eegops.results.runs import (
    AVERAGE,
    SELECTED,
    RunRecord,
    RunTables,
    read_run,
    read_tables,
    read_validation,
    run_name,
)


def _is_model(run: Run) -> bool:
    """A decision a subject is another task than a decision an example, and the majority class is no model."""
    experiment = run.job.experiment
    return not run.findings and experiment.decision != "subject" and experiment.network["kind"] != "majority"


def _competes(run: Run) -> bool:
    """Tuning has seen all validation rows, so they cannot judge a tuned experiment."""
    return _is_model(run) and not run.job.experiment.tuned


@dataclass(frozen=True)
class Field:
    """The ``runs`` of one study, dataset and protocol that compete for the ``experiment`` `selected`.

    So does their ``average``, if the recipe asks for one.
    """

    experiment: str
    runs: list[Run]
    average: Average | None = None

    @property
    def entrants(self) -> dict[str, str]:
        """The run of each experiment. The average comes first, and so wins a tie."""
        first = {self.average.experiment: self.average.name} if self.average else {}
        return first | {run.job.name: run.name for run in self.runs}

    @property
    def name(self) -> str:
        """The run's folder."""
        first = self.runs[0]
        return run_name(first.job.study, first.job.dataset, self.experiment, first.protocol_name)


def _unused(name: str, runs: list[Run]) -> str:
    while name in {run.job.name for run in runs}:
        name += "-in-folds"
    return name


def fields_of(runs: list[Run]) -> list[Field]:
    """Of one study on one dataset: the first clean protocol, which is the headline, and any other with a choice."""
    by_protocol, fields = defaultdict(list), []
    for run in filter(_competes, runs):
        by_protocol[run.protocol_name].append(run)
    for place, own in enumerate(by_protocol.values()):
        # Unless it is the headline, the hold-out's average is that of the registered model.
        most = own[0].job.average if len(own) > 1 and not (place and own[0].protocol.is_holdout) else None
        if not place or len(own) > 1:
            fields.append(
                Field(_unused(SELECTED, runs), own, Average(_unused(AVERAGE, runs), own, most) if most else None)
            )
    return fields


def score_field(field: Field) -> tuple[RunRecord, RunTables, Selection]:
    """The record and tables of `selected`, and how they came about."""
    first = field.runs[0]
    records = {name: read_run(first.root, run) for name, run in field.entrants.items()}
    tables = {name: by_fold(read_tables(first.root, record.name), record) for name, record in records.items()}
    candidates = {n: Candidate(t.predictions, t.validation) for n, t in tables.items() if t.validation is not None}
    selection = select_in_folds(candidates, first.job.experiment.choose_by)
    used = [records[name] for name, _ in Counter(selection.chosen.values()).most_common()]
    by_name = {(record.experiment, fold.name): fold for record in used for fold in record.folds}
    folds = [by_name[name, fold].model_copy(update={"experiment": name}) for fold, name in selection.chosen.items()]
    curve = None
    if first.protocol.splitter.adapts:
        curve = pd.concat(tables[name].of_fold(fold).curve for fold, name in selection.chosen.items())
    runs, made = (
        [run for run in field.runs if run.job.name in selection.candidates],
        RunTables(selection.predictions, None, curve),
    )
    record, made = derived_record(runs, used, folds, made, _description(selection, list(records)))
    return (
        record.model_copy(update={"experiment": field.experiment, "candidates": selection.candidates}),
        made,
        selection,
    )


def _description(selection: Selection, experiments: list[str]) -> str:
    counts = Counter(selection.chosen.values()).most_common()
    text = "Chosen in each fold by its own validation rows: "
    text += ", ".join(f"{name} in {counted(count, 'fold')}" for name, count in counts)
    apart = [name for name in experiments if name not in selection.candidates]
    return text + (f". Left out, because their folds differ: {', '.join(apart)}" if apart else "")


class Choice(NamedTuple):
    """The ``runs`` whose experiments make the registered model, and ``why``. Several make an ``average``."""

    runs: list[Run]
    why: str
    average: Average | None = None

    def on_holdout(self) -> "Choice":
        """The same experiments on the hold-out."""
        if self.average and self.average.runs[0].protocol.is_holdout:
            return self._replace(runs=self.average.runs)
        runs = [run.on_holdout() for run in self.runs]
        return Choice(runs, self.why, self.average and Average(self.average.experiment, runs, self.average.most))


def _heir(run: Run, tuned: list[Run]) -> Run:
    return next((other for other in tuned if other.job.tuned_from == run.job.name), run)


def choose(runs: list[Run], average: Average | None = None) -> Choice | None:
    """What is registered for one study and dataset; None if no run can be. ``average`` is that of the headline.

    Each experiment enters with its first clean protocol, if that makes the same claim as the headline. A tuned one
    takes the place of the experiment that it extends: its search has already compared the two.
    """
    tuned = [run for run in runs if _is_model(run) and run.job.experiment.tuned]
    entrants: dict[str, Run] = {}
    for run in filter(_competes, runs):
        if run.protocol.claims_new_people == next(iter(entrants.values()), run).protocol.claims_new_people:
            entrants.setdefault(run.job.name, run)
    if not entrants:
        return Choice(tuned[:1], f"{tuned[0].job.name} is tuned, and no untuned experiment competes") if tuned else None
    first, parts = next(iter(entrants.values())), {name: [run] for name, run in entrants.items()}
    tables = {name: read_validation(run.root, run.name) for name, run in entrants.items()}
    if average and len(weights := read_run(first.root, average.name).weights or {}) > 1:
        parts[average.experiment] = [entrants[name] for name in weights]
        tables = {average.experiment: read_validation(first.root, average.name)} | tables
    outside = {name: t[~t[parts[name][0].holdout_unit].isin(parts[name][0].held_out)] for name, t in tables.items()}
    name, matches = contest(outside, first.job.experiment.choose_by)
    why = f"{name} has the best validation score"
    if won := [match for match in matches if match.winner == name and match.winner_score >= match.loser_score]:
        closest = min(won, key=lambda match: match.winner_score - match.loser_score)
        why += (
            f": {closest.winner_score:.1%} against {closest.loser_score:.1%} for {closest.loser}, "
            f"on the same {counted(closest.n_trials, 'trial')} outside the hold-out"
        )
    heirs = [_heir(run, tuned) for run in parts[name]]
    why += "".join(f"; its tuned form {run.job.name} is registered" for run in heirs if run.job.experiment.tuned)
    return Choice(heirs, why, average if len(heirs) > 1 else None)
