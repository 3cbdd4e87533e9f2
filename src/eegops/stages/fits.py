"""The fits behind a set of runs: each is one job, stored on its own so that none is trained twice."""

from dataclasses import dataclass
from functools import partial
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from eegops.common.errors import EegopsError
from eegops.common.files import digest, read_json, write_json
from eegops.common.outputs import Outputs
from eegops.common.store import Store
from eegops.common.workers import Compute, run_jobs
from eegops.config.recipes import find_user_networks
from eegops.stages import epoch, represent
from eegops.stages.folds import Run
from eegops.training.spec import Hardware, Training

FORMAT_VERSION = 1
FOLDER = "results/fits"
WEIGHTS = "weights.safetensors"
MAX_SPARE_WEIGHTS_BYTES = 8_000_000


@dataclass
class FitTask:
    """One network to train. ``scored`` are the rows that it then predicts, in rising order."""

    name: str
    title: str
    tensor: str
    epochs: str
    settings: dict[str, Any]
    rows: tuple[np.ndarray, np.ndarray]
    scored: np.ndarray
    seed: int
    needs_weights: bool
    fingerprint: str = ""


def seed_of(seed: int, member: int) -> int:
    """The model seed of an ensemble's member."""
    return int(np.random.SeedSequence([seed, member]).generate_state(1)[0])


def _train(root: Path, hardware: Hardware, task: FitTask) -> None:
    from eegops.training.fit import fit

    find_user_networks(root)

    tensor, training = Store(root / represent.FOLDER / task.tensor), Training(**task.settings["training"])
    epochs = Store(root / epoch.FOLDER / task.epochs) if training.augment else None
    try:
        fitted = fit(
            tensor,
            task.settings["network"],
            training,
            task.rows,
            task.seed,
            epochs=epochs,
            hardware=hardware,
            root=root,
        )
        probabilities = fitted.model.probabilities(tensor.__getitem__, task.scored)
    except EegopsError as error:
        raise EegopsError(f"{task.title}: {error}") from None
    with Outputs(root, FOLDER).building(task.name, task.fingerprint) as folder:
        np.save(folder / "rows.npy", task.scored)
        np.save(folder / "probabilities.npy", probabilities)
        write_json(
            folder / "fit.json",
            {"version": FORMAT_VERSION, "curves": fitted.curves, **fitted.facts},
        )
        if task.needs_weights or 4 * sum(p.numel() for p in fitted.model.parameters()) <= MAX_SPARE_WEIGHTS_BYTES:
            fitted.model.save(folder / WEIGHTS)


def train_fits(root: Path, plan: dict[str, Any], runs: list[Run], compute: Compute, title: str) -> list[str]:
    """Train the fits that are missing or outdated, and return the names of all."""
    tasks: dict[str, FitTask] = {}
    for run in runs:
        for fold in run.folds:
            for member, rows in enumerate(fold.members):
                name = run.fit_name(fold, member)
                new = FitTask(
                    name,
                    str(run.job),
                    run.tensor_name,
                    run.job.epochs,
                    run.training_settings(),
                    rows,
                    rows[1],
                    seed_of(plan["seed"], member),
                    False,
                )
                task = tasks.setdefault(name, new)
                task.scored = np.union1d(task.scored, fold.test)
                task.needs_weights |= run.protocol.kind == "holdout" or fold is run.folds[0]
    outputs, tensors, epochs = (Outputs(root, folder) for folder in (FOLDER, represent.FOLDER, epoch.FOLDER))
    for task in tasks.values():
        code = plan["code"]["fit"], plan["networks"][task.settings["network"]["kind"]]
        inputs = (tensors.content(task.tensor), epochs.content(task.epochs), task.scored.tolist(), task.needs_weights)
        task.fingerprint = digest(code, inputs, task.settings, task.seed, plan["threads"], plan["hardware"]["devices"])
    stale = [task for task in tasks.values() if not outputs.is_fresh(task.name, task.fingerprint)]
    sizes = {name: prod(Store(tensors / name).shape) for name in {task.tensor for task in stale}}
    stale.sort(
        key=lambda task: -sizes[task.tensor] * len(task.rows[0])
    )  # long fits first, so none is left to run alone
    hardware = Hardware(**plan["hardware"])
    if hardware.devices > 1:
        compute = compute.on_this_machine().model_copy(update={"workers": 1})
    run_jobs(partial(_train, root, hardware), stale, compute, title)
    return list(tasks)


def read_fit(root: Path, name: str) -> dict[str, Any]:
    """A fit's curves and facts."""
    return read_json(root / FOLDER / name / "fit.json", FORMAT_VERSION)


def read_probabilities(root: Path, name: str, rows: np.ndarray) -> np.ndarray:
    """What a fit predicted for these rows."""
    scored, probabilities = (
        np.load(root / FOLDER / name / file, allow_pickle=False) for file in ("rows.npy", "probabilities.npy")
    )
    return probabilities[np.searchsorted(scored, rows)]
