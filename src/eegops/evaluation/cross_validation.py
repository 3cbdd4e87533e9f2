"""The fits behind a set of runs."""

from functools import partial
from math import prod
from pathlib import Path

import numpy as np

from eegops.common.files import digest
from eegops.common.workers import Compute, run_jobs
from eegops.evaluation.fitting import FitTask, seed_of, train_fit
from eegops.evaluation.runs import Run
from eegops.results.epochs import open_tensor
from eegops.results.layout import Layout
from eegops.results.plan import TrainPlan


def _tasks(runs: list[Run], seed: int) -> list[FitTask]:
    tasks: dict[str, FitTask] = {}
    for run in runs:
        for fold in run.folds:
            for member, (name, rows) in enumerate(zip(run.fit_names(fold), fold.members, strict=True)):
                new = FitTask(
                    name=name, title=str(run.job), tensor=run.tensor_name, epochs=run.job.epochs,
                    network=run.job.experiment.network, training=run.training, rows=rows, scored=rows[1],
                    seed=seed_of(seed, member),
                )  # fmt: skip
                task = tasks.setdefault(name, new)
                task.scored = np.union1d(task.scored, fold.test)
                task.needs_weights |= run.protocol.is_holdout or fold is run.folds[0]
    return list(tasks.values())


def _fingerprint(layout: Layout, plan: TrainPlan, task: FitTask) -> str:
    code = plan.code.fit, plan.networks[task.network["kind"]]
    data = layout.tensors.content(task.tensor), layout.epochs.content(task.epochs)
    settings = task.network, task.training.plain(), task.seed, plan.threads, plan.hardware.devices
    return digest(code, data, settings, task.scored.tolist(), task.needs_weights)


def train_fits(root: Path, plan: TrainPlan, runs: list[Run], compute: Compute, title: str) -> list[str]:
    """Train the fits that are missing or outdated, and return the names of all."""
    layout, tasks = Layout(root), _tasks(runs, plan.seed)
    jobs = [(task, _fingerprint(layout, plan, task)) for task in tasks]
    stale = [(task, fingerprint) for task, fingerprint in jobs if not layout.fits.is_fresh(task.name, fingerprint)]
    sizes = {name: prod(open_tensor(root, name).shape) for name in {task.tensor for task, _ in stale}}
    # Long fits first, so that none is left to run alone.
    stale.sort(key=lambda job: -sizes[job[0].tensor] * len(job[0].rows[0]))
    if plan.hardware.devices > 1:
        compute = compute.on_this_machine().model_copy(update={"workers": 1})
    run_jobs(partial(train_fit, root, plan.hardware), stale, compute, title)
    return [task.name for task in tasks]
