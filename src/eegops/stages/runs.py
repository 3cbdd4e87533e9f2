"""Score a run from its fits, into results/runs/<run>/."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eegops.common.environment import without_credentials
from eegops.common.files import digest, file_hash, read_json, write_json
from eegops.common.outputs import Outputs
from eegops.common.store import Store
from eegops.common.workers import Compute, run_jobs
from eegops.config.recipes import find_user_networks
from eegops.evaluation import metrics
from eegops.protocols.provenance import labels_belong_to_subjects
from eegops.protocols.splits import Fold
from eegops.representations import build_representation
from eegops.stages import fits, represent
from eegops.stages.fetch import read_source
from eegops.stages.folds import Run

FORMAT_VERSION = 1
FOLDER = "results/runs"
_PROVENANCE = ["subject", "recording", "trial", "onset", "label"]


def read_run(root: Path, name: str) -> dict[str, Any]:
    """A run's record."""
    return read_json(root / FOLDER / name / "run.json", FORMAT_VERSION)


def read_predictions(root: Path, name: str) -> pd.DataFrame:
    """A run's test predictions."""
    return pd.read_parquet(root / FOLDER / name / "predictions.parquet")


def _predictions(run: Run, tensor: Store, index: int, fold: Fold, rows: np.ndarray, names: list[str]) -> pd.DataFrame:
    """What the ensemble of these fits decides for ``rows``."""
    probabilities = np.mean([fits.read_probabilities(run.root, name, rows) for name in names], axis=0)
    frame = tensor.rows.iloc[rows][_PROVENANCE].assign(fold=index, trained_on=fold.subject or "")
    frame[[f"p_{name}" for name in tensor.classes]] = probabilities
    copies = build_representation(run.job.experiment.representation).examples_per_epoch(tensor.signals)
    if run.job.experiment.decision == "subject":
        frame = metrics.pool(frame, ["subject"], keep_rows=True)
    elif copies > 1 and (run.job.experiment.decision == "epoch" or run.protocol.kind == "holdout"):
        frame = metrics.pool(frame, ["recording", "onset"])  # the registered model, too, answers once an epoch
    return metrics.decide(frame)


def _caveats(run: Run) -> list[str]:
    experiment = run.job.experiment
    said = {
        "aligns each recording with its own unlabelled signal, test recordings too": experiment.cleaning.align,
        "pools each test subject's unlabelled trials into one decision": experiment.decision == "subject",
        "trained from scratch, without pretrained weights": experiment.network["kind"] == "vgg16"
        and not experiment.training.pretrained,
        "tuned on rows outside the hold-out": experiment.tuned,
        "trained in bfloat16": experiment.training.precision == "bfloat16",
    }
    return [text for text, holds in said.items() if holds]


def _score(root: Path, task: tuple[Run, str]) -> None:
    from eegops.evaluation import figures, inside

    run, fingerprint = task
    find_user_networks(root)
    job, tensor = run.job, run.tensor()
    tests, validations = [], []
    folds: list[dict[str, Any]] = []
    for index, fold in enumerate(run.folds):
        names = [run.fit_name(fold, member) for member in range(len(fold.members))]
        tests.append(_predictions(run, tensor, index, fold, fold.test, names))
        pairs = list(zip(names, fold.members, strict=True))
        rotated = job.experiment.ensemble.rotate
        groups = [(rows[1], [name]) for name, rows in pairs] if rotated else [(fold.members[0][1], names)]
        validation = pd.concat([_predictions(run, tensor, index, fold, rows, own) for rows, own in groups])
        validations.append(validation)
        scores = metrics.score(tests[-1]) | metrics.validation_scores(validation) | {"n_train": len(fold.members[0][0])}
        folds.append({"name": fold.name, "subject": fold.subject, "fits": names, "metrics": scores})
    predictions, validation = pd.concat(tests, ignore_index=True), pd.concat(validations)
    scores = metrics.score_run(predictions, run.protocol.model_a_subject, [fold["metrics"] for fold in folds])
    scores |= metrics.validation_scores(validation)
    outside = validation[~validation[run.holdout_unit].isin(run.held_out)]
    if len(outside):
        scores["selection_score"] = getattr(metrics, job.experiment.choose_by)(outside)
    if labels_belong_to_subjects(tensor.rows):
        scores["subject_accuracy"] = metrics.accuracy(metrics.decide(metrics.pool(predictions, ["subject"])))
    source = read_source(root, job.dataset)
    record = {
        "version": FORMAT_VERSION,
        "study": job.study,
        "dataset": job.dataset,
        "experiment": job.name,
        "protocol": run.protocol_name,
        "simulated": job.simulated,
        "audit": "leaky" if run.findings else "clean",
        "findings": list(run.findings.values()),
        "caveats": _caveats(run),
        "budget": job.budget,
        "cuts": job.cuts,
        "classes": tensor.classes,
        "settings": job.experiment.model_dump(mode="json", exclude={"protocols", "budgets", "search", "only"})
        | {"split": run.protocol.plain() | {"seed": run.split_seed}},
        "data": {
            "origin": source["origin"],
            "raw_path": source["path"],
            "raw_hash": source["hash"],
            "n_files": len(source["files"]),
            "n_subjects": int(tensor.rows["subject"].nunique()),
            "listed_but_absent": source.get("listed_but_absent", []),
            "tensor_path": f"{represent.FOLDER}/{run.tensor_name}/array.npy",
            "tensor_hash": _tensor_hash(tensor.folder / "array.npy"),
            "shape": list(tensor.shape),
        },
        "folds": folds,
    }
    with Outputs(root, FOLDER).building(run.name, fingerprint) as folder:
        stored = predictions.astype(dict.fromkeys(("subject", "recording", "trial", "label", "predicted"), "str"))
        stored.to_parquet(folder / "predictions.parquet", index=False)
        title = figures.title_of(record)
        figures.confusion(predictions, title, folder / "confusion_matrix.png")
        figures.roc(predictions, title, folder / "roc.png")
        first = root / fits.FOLDER / folds[0]["fits"][0]
        if run.protocol.kind != "inter-subject":  # its models are those of the serial run
            facts = fits.read_fit(root, first.name)
            scores |= inside.look_inside(
                job.experiment, tensor, first / fits.WEIGHTS, facts, run.folds[0].test, title, folder
            )
        write_json(folder / "run.json", without_credentials(record) | {"metrics": scores})


_hashes: dict[tuple[Path, int], str] = {}


def _tensor_hash(path: Path) -> str:
    key = (path, path.stat().st_mtime_ns)
    if key not in _hashes:
        _hashes[key] = file_hash(path)
    return _hashes[key]


def score_runs(root: Path, plan: dict[str, Any], runs: list[Run], compute: Compute, title: str) -> None:
    """Score the runs that are missing or outdated."""
    outputs, stored, stale = Outputs(root, FOLDER), Outputs(root, fits.FOLDER), []
    for run in runs:
        made_of = [stored.content(run.fit_name(fold, m)) for fold in run.folds for m in range(len(fold.members))]
        described = run.job.model_dump(
            mode="json", exclude={"protocols": True, "experiment": {"search", "protocols", "budgets"}}
        )
        data = (read_source(root, run.job.dataset)["hash"], Outputs(root, represent.FOLDER).content(run.tensor_name))
        fingerprint = digest(
            plan["code"]["score"], described, run.protocol.plain(), made_of, data, sorted(run.held_out)
        )
        if not outputs.is_fresh(run.name, fingerprint):
            stale.append((run, fingerprint))
    run_jobs(partial(_score, root), stale, compute, title)
