"""Stage `audit`: the controls of each registered experiment, and what its model relies on."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from eegops.common.environment import say
from eegops.common.errors import EegopsError, suggest
from eegops.common.files import digest, read_json, write_json
from eegops.common.outputs import Outputs
from eegops.common.store import Store
from eegops.common.tables import write_csv
from eegops.common.workers import run_jobs
from eegops.config.plan import read_plan
from eegops.config.recipes import find_user_networks, read_params
from eegops.datasets.spec import Dataset
from eegops.evaluation import controls, figures
from eegops.evaluation.significance import balanced, permuted_labels
from eegops.representations import build_representation
from eegops.representations.cleaning import Cleaning
from eegops.stages import epoch, fits, release, runs
from eegops.stages.folds import Run
from eegops.stages.train import planned_runs, read_index
from eegops.training.spec import Training

FORMAT_VERSION = 1
FOLDER = "results/audits"
_RELIANCE_EXAMPLES = (8, 64)
_RELIANCE_FLOPS = 1e11


def read_audit(root: Path, model: str) -> dict[str, Any]:
    """A model's controls."""
    return read_json(root / FOLDER / model / "audit.json", FORMAT_VERSION)


def _refit(run: Run, seed: int, labels: np.ndarray) -> float:
    """The run's score with its network trained, validated and tested on other labels."""
    from eegops.training.fit import fit

    find_user_networks(run.root)
    settings, tensor = run.training_settings(), run.tensor()
    training = Training(**settings["training"])
    tensor.targets, epochs = labels, Store(run.root / epoch.FOLDER / run.job.epochs)
    epochs.targets = labels
    truth, right = [], []
    for fold in run.folds:
        members = [
            fit(tensor, settings["network"], training, rows, fits.seed_of(seed, i), epochs=epochs, root=run.root)
            for i, rows in enumerate(fold.members)
        ]
        probabilities = np.mean(
            [member.model.probabilities(tensor.__getitem__, fold.test) for member in members], axis=0
        )
        if run.job.experiment.decision == "subject":
            probabilities = (
                pd.DataFrame(probabilities)
                .groupby(tensor.rows["subject"].to_numpy()[fold.test])
                .transform("mean")
                .to_numpy()
            )
        truth.append(labels[fold.test])
        right.append(probabilities.argmax(axis=1) == labels[fold.test])
    return balanced(np.concatenate(truth), np.concatenate(right))


def run_controls(run: Run, plan: dict[str, Any], refits: int = 0) -> dict[str, Any]:
    """All controls of a scored run."""
    root, job = run.root, run.job
    record, predictions = runs.read_run(root, run.name), runs.read_predictions(root, run.name)
    labelings = list(permuted_labels(run.tensor().rows, refits)) if refits else []
    refitted = run_jobs(partial(_refit, run, plan["seed"]), labelings, read_params(root).compute, "Permutations")
    trials = epoch.read_survey(root, job.dataset)[1]
    with TemporaryDirectory(prefix="eegops-") as folder:
        # Uncleaned: filters and alignment would mix the channels, and hide where an effect comes from.
        epoch.cut_dataset(
            root, job.dataset, Dataset(**plan["datasets"][job.dataset]), job.experiment.epochs, Cleaning(), Path(folder)
        )
        epochs = Store(Path(folder))
        probes = controls.Probes(
            epochs, run.protocol, run.split_seed, epochs.rows[run.holdout_unit].isin(run.held_out).to_numpy()
        )
        found = [
            controls.control(
                "Leakage", bool(record["findings"]), "; ".join(record["findings"]) or "The split is clean."
            ),
            controls.permutation_control(predictions, refitted),
            probes.identity(),
            probes.overlap(),
            probes.eyes(record["metrics"]["balanced_accuracy"]),
            controls.time_control(trials),
        ]
    title = figures.title_of(record).replace("\n", " on ") + ". Scores are balanced accuracy."
    return {"version": FORMAT_VERSION, "title": title, "run": run.name, "controls": found}


def _explain(chosen: Run, folder: Path) -> None:
    from torch.utils.flop_counter import FlopCounterMode

    from eegops.evaluation.reliance import draw_reliance, measure_reliance
    from eegops.registry.predictor import Predictor

    model = Predictor(chosen.root / release.FOLDER / release.model_name(chosen))
    epochs = Store(chosen.root / epoch.FOLDER / chosen.job.epochs)
    size = build_representation(chosen.job.experiment.representation).trials_per_example()
    rows = epochs.rows[epochs.rows[chosen.holdout_unit].isin(chosen.held_out)]
    cells = rows.groupby(["recording", "label"], observed=True)
    groups = [own[i : i + size] for own in cells.indices.values() for i in range(0, len(own) - size + 1, size)]

    def classify(picked: pd.DataFrame, values: np.ndarray) -> pd.DataFrame:
        owners = (
            picked.groupby("subject", observed=True).indices if chosen.job.per_subject else {"": np.arange(len(picked))}
        )
        return pd.concat(
            model.classify(values[own].__getitem__, picked.iloc[own], str(name)) for name, own in owners.items()
        )

    first = rows.iloc[groups[0]]
    classify(first, epochs[first.index.to_numpy()])  # builds the networks, which is not to be counted
    with FlopCounterMode(display=False) as counter:
        classify(first, epochs[first.index.to_numpy()])
    affordable = _RELIANCE_FLOPS / max(1, counter.get_total_flops()) / size / len(model.channels)
    each_band = affordable >= 6 * _RELIANCE_EXAMPLES[1]
    count = min(len(groups), int(np.clip(affordable, *_RELIANCE_EXAMPLES)))
    picked = rows.iloc[np.concatenate([groups[i] for i in np.linspace(0, len(groups) - 1, count).astype(int)])]
    table = measure_reliance(
        partial(classify, picked), epochs[picked.index.to_numpy()], epochs.signals, each_band and size == 1
    )
    write_csv(folder / "reliance.csv", table)
    draw_reliance(
        table, figures.title_of(model.package["record"]) + f", {count} held-out examples", folder / "reliance.png"
    )


def _audit(plan: dict[str, Any], task: tuple[Run, str]) -> None:
    chosen, fingerprint = task
    find_user_networks(chosen.root)
    with Outputs(chosen.root, FOLDER).building(release.model_name(chosen), fingerprint) as folder:
        write_json(folder / "audit.json", run_controls(chosen, plan))
        _explain(chosen, folder)


def run(root: Path) -> None:
    """Write results/audits/."""
    plan, code, outputs = read_plan(root, "train"), read_plan(root, "audit")["code"], Outputs(root, FOLDER)
    by_name, models = {each.name: each for each in planned_runs(root, plan)}, read_index(root)["models"]
    prints = {name: digest(code, Outputs(root, release.FOLDER).content(name)) for name in models}
    stale = [
        (by_name[models[name]["chosen"]], mark) for name, mark in prints.items() if not outputs.is_fresh(name, mark)
    ]
    run_jobs(partial(_audit, plan), stale, read_params(root).compute, "Controls")
    outputs.keep_only(models)
    for name in models:
        if warned := [found["name"].lower() for found in read_audit(root, name)["controls"] if found["warning"]]:
            say(f"{name}: the report warns about {', '.join(warned)}")


def audit_experiment(
    root: Path, study: str | None, experiment: str | None, dataset: str | None, protocol: str | None, refits: int
) -> dict[str, Any]:
    """The controls of the first trained run that has these names."""
    plan = read_plan(root, "train")
    candidates = planned_runs(root, plan)
    for place, (kind, name) in enumerate(
        {"study": study, "dataset": dataset, "experiment": experiment, "protocol": protocol}.items()
    ):
        known = [each.name.split(".")[place] for each in candidates]
        if name and name not in known:
            raise EegopsError(f"--{kind}: no trained run has '{name}'. {suggest(name, set(known))}")
        candidates = [each for each, own in zip(candidates, known, strict=True) if name in (None, own)]
    return run_controls(candidates[0], plan, refits)
