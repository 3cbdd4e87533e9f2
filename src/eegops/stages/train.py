"""Stage `train`: audit every split, fit every fold, score every run, and package the best models."""

from pathlib import Path

from eegops.common.environment import say
from eegops.common.files import digest
from eegops.common.workers import Compute, run_jobs
from eegops.config.configuration import Configuration
from eegops.evaluation.cross_validation import train_fits
from eegops.evaluation.runs import Run, planned_runs
from eegops.evaluation.scoring import score_run
from eegops.evaluation.selection import choose
from eegops.registry.packaging import package_model
from eegops.results.index import Index, ModelRuns
from eegops.results.layout import Layout
from eegops.results.plan import TrainPlan
from eegops.results.raw import read_source
from eegops.results.runs import write_run


def _score(task: tuple[Run, str]) -> None:
    from eegops.evaluation.interpretation import Interpretation, interpret
    from eegops.reporting.run_figures import illustrate_run

    run, fingerprint = task
    record, predictions = score_run(run)
    # Models that are tested on other subjects are shown with the run that tests them on their own.
    inside = Interpretation() if run.protocol.splitter.tests_other_subjects else interpret(run)
    with Layout(run.root).runs.building(run.name, fingerprint) as folder:
        write_run(folder, record.model_copy(update={"metrics": record.metrics | inside.counts}), predictions)
        illustrate_run(record, predictions, inside, folder)


def _fingerprint(plan: TrainPlan, run: Run) -> str:
    layout = Layout(run.root)
    fits = [layout.fits.content(name) for fold in run.folds for name in run.fit_names(fold)]
    job = run.job.model_dump(mode="json", exclude={"protocols": True, "experiment": {"search", "protocols", "budgets"}})
    data = read_source(run.root, run.job.dataset).hash, layout.tensors.content(run.tensor_name)
    return digest(plan.code.score, job, run.protocol.plain(), fits, data, sorted(run.held_out))


def _complete(root: Path, plan: TrainPlan, runs: list[Run], compute: Compute, titles: tuple[str, str]) -> list[str]:
    """Fit and score what is missing or outdated of these runs, and return the names of their fits."""
    fits = train_fits(root, plan, runs, compute, titles[0])
    tasks = [(run, _fingerprint(plan, run)) for run in runs]
    run_jobs(
        _score, [(r, mark) for r, mark in tasks if not Layout(root).runs.is_fresh(r.name, mark)], compute, titles[1]
    )
    return fits


def run(root: Path) -> None:
    """Write results/fits, results/runs, results/models and their index."""
    layout, plan, compute = Layout(root), TrainPlan.of(root), Configuration(root).params.compute
    planned = planned_runs(root, plan)
    fits = _complete(root, plan, planned, compute, ("Folds", "Runs"))

    chosen = choose(planned)
    finals = {name: best.on_holdout() for name, best in chosen.items()}
    extra = [final for final in finals.values() if final.name not in {each.name for each in planned}]
    fits += _complete(root, plan, extra, compute, ("Models", "Hold-out runs"))
    for name, final in finals.items():
        package_model(plan, chosen[name], final)
        say(f"{name}: {final.job.name} has the best validation score")
    order = list(dict.fromkeys(each.model_name for each in planned))
    for name in sorted(set(order) - set(chosen)):
        say(f"{name}: no leak-free experiment can be registered")

    names = [each.name for each in sorted(planned + extra, key=lambda each: order.index(each.model_name))]
    models = {name: ModelRuns(run=finals[name].name, chosen=best.name) for name, best in chosen.items()}
    Index(runs=names, models=models).write(layout.index)
    for outputs, kept in ((layout.fits, fits), (layout.runs, names), (layout.models, list(chosen))):
        outputs.keep_only(kept)
