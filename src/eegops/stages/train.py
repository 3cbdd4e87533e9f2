"""Stage `train`: audit every split, fit every fold, score every run, and package the best models."""

from pathlib import Path
from typing import Any

from eegops.common.environment import say
from eegops.common.files import read_json, write_json
from eegops.common.outputs import Outputs
from eegops.config.plan import read_plan
from eegops.config.recipes import read_params
from eegops.config.schema import Job
from eegops.stages import fits, release, runs
from eegops.stages.folds import Run

FORMAT_VERSION = 1
INDEX = "results/index.json"


def read_index(root: Path) -> dict[str, Any]:
    """The names of the `runs`, in the recipes' order, and for each of the `models` the run that it was `chosen` by."""
    return read_json(root / INDEX, FORMAT_VERSION)


def planned_runs(root: Path, plan: dict[str, Any]) -> list[Run]:
    """A run for each job and protocol."""
    jobs = [Job(**job) for job in plan["jobs"]]
    return [Run(root, job, protocol, plan["split_seed"]) for job in jobs for protocol in job.protocols]


def run(root: Path) -> None:
    """Write results/fits, results/runs and results/models."""
    plan, compute = read_plan(root, "train"), read_params(root).compute
    planned = planned_runs(root, plan)
    fit_names = fits.train_fits(root, plan, planned, compute, "Folds")
    runs.score_runs(root, plan, planned, compute, "Runs")

    chosen = release.choose(root, planned)
    finals = {name: release.holdout_run(best) for name, best in chosen.items()}
    extra = [final for final in finals.values() if final.name not in {each.name for each in planned}]
    fit_names += fits.train_fits(root, plan, extra, compute, "Models")
    runs.score_runs(root, plan, extra, compute, "Hold-out runs")
    for name, final in finals.items():
        release.package(root, plan, chosen[name], final)
        say(f"{name}: {final.job.name} has the best validation score")
    for name in sorted({release.model_name(each) for each in planned} - set(chosen)):
        say(f"{name}: no leak-free experiment can be registered")

    order = list(dict.fromkeys(release.model_name(each) for each in planned))
    names = [each.name for each in sorted(planned + extra, key=lambda each: order.index(release.model_name(each)))]
    models = {name: {"run": finals[name].name, "chosen": best.name} for name, best in chosen.items()}
    write_json(root / INDEX, {"version": FORMAT_VERSION, "runs": names, "models": models})
    for folder, kept in ((fits.FOLDER, fit_names), (runs.FOLDER, names), (release.FOLDER, list(chosen))):
        Outputs(root, folder).keep_only(kept)
