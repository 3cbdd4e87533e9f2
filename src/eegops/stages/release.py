"""Choose each study's best experiment, and package its hold-out fit into results/models/<model>/."""

import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from eegops.common.environment import without_credentials
from eegops.common.files import digest, write_json
from eegops.common.outputs import Outputs
from eegops.protocols.provenance import trials_behind
from eegops.registry.card import MODEL_FORMAT_VERSION, model_card
from eegops.stages import fits, runs
from eegops.stages.folds import HOLDOUT, Run

FOLDER = "results/models"


def model_name(run: Run) -> str:
    """The registered name."""
    return f"{run.job.study}-{run.job.dataset}"


def choose(root: Path, done: list[Run]) -> dict[str, Run]:
    """For each model name, the clean run with the best `choose_by` score on validation rows outside the hold-out.

    An experiment is judged by its first clean protocol. A decision a subject is another task than a decision
    an example, and the majority class is no model: neither competes.
    """
    best: dict[str, tuple[float, Run]] = {}
    judged = set()
    for run in done:
        experiment = run.job.experiment
        if (
            run.findings
            or str(run.job) in judged
            or experiment.decision == "subject"
            or experiment.network["kind"] == "majority"
        ):
            continue
        judged.add(str(run.job))
        score = runs.read_run(root, run.name)["metrics"].get("selection_score", 0.0)
        if score > best.get(model_name(run), (-1.0,))[0]:
            best[model_name(run)] = (score, run)
    return {name: run for name, (_, run) in best.items()}


def holdout_run(chosen: Run) -> Run:
    """The chosen experiment on the hold-out."""
    return chosen if chosen.protocol.kind == "holdout" else Run(chosen.root, chosen.job, HOLDOUT, chosen.split_seed)


def package(root: Path, plan: dict[str, Any], chosen: Run, final: Run) -> None:
    """Write everything that prediction needs, and the model card."""
    outputs, scored, name = Outputs(root, FOLDER), Outputs(root, runs.FOLDER), model_name(final)
    dataset = plan["datasets"][final.job.dataset]
    fingerprint = digest(scored.content(final.name), scored.content(chosen.name), dataset, plan["code"]["score"])
    if outputs.is_fresh(name, fingerprint):
        return
    record, tensor = runs.read_run(root, final.name), final.tensor()
    seen = np.unique(np.concatenate([side for fold in final.folds for member in fold.members for side in member]))
    by_trial = final.holdout_unit == "trial"
    with outputs.building(name, fingerprint) as folder:
        members: dict[str, list[str]] = {}
        for index, fold in enumerate(record["folds"]):
            for member, fit in enumerate(fold["fits"]):
                members.setdefault(fold["subject"] or "", []).append(file := f"weights-{index}-{member}.safetensors")
                shutil.copyfile(root / fits.FOLDER / fit / fits.WEIGHTS, folder / file)
        model = {
            "version": MODEL_FORMAT_VERSION,
            "name": name,
            "run": final.name,
            "record": {key: value for key, value in record.items() if key != "folds"},
            "chosen_by": {"protocol": chosen.protocol_name, "metrics": runs.read_run(root, chosen.name)["metrics"]},
            "dataset": without_credentials(dataset),
            "signals": asdict(tensor.signals),
            "members": members,
            "unit": final.holdout_unit,
            "seen": sorted(trials_behind(tensor.rows, seen) if by_trial else set(tensor.rows["subject"].iloc[seen])),
            "seen_subjects": sorted(set(tensor.rows["subject"].iloc[seen])),
            "held_out": sorted(final.held_out),
        }
        write_json(folder / "model.json", model)
        (folder / "card.md").write_text(model_card(model), encoding="utf-8")
