"""Run all controls on a scored run."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from eegops.common.errors import EegopsError, suggest
from eegops.common.recall import balanced_accuracy
from eegops.common.store import Store
from eegops.common.workers import Compute, run_jobs
from eegops.config.configuration import Configuration
from eegops.datasets.epoching import write_epochs
from eegops.evaluation import controls
from eegops.evaluation.fitting import seed_of
from eegops.evaluation.runs import Run, planned_runs
from eegops.evaluation.significance import permuted_labels
from eegops.representations.cleaning import Cleaning
from eegops.results.audits import AuditRecord
from eegops.results.epochs import open_epochs, read_survey
from eegops.results.layout import Layout
from eegops.results.plan import TrainPlan
from eegops.results.raw import raw_folder
from eegops.results.runs import read_predictions, read_run


def _refit(run: Run, seed: int, labels: np.ndarray) -> float:
    """The run's score with its network trained, validated and tested on other labels."""
    from eegops.training.fit import fit

    experiment, tensor, epochs = run.job.experiment, run.tensor(), open_epochs(run.root, run.job.epochs)
    tensor.targets = epochs.targets = labels
    train = partial(
        fit,
        tensor,
        experiment.network,
        run.training,
        epochs=epochs,
        root=run.root,
        downloads=Layout(run.root).downloads,
    )
    truth, predicted = [], []
    for fold in run.folds:
        members = [train(rows, seed_of(seed, member)).model for member, rows in enumerate(fold.members)]
        probabilities = np.mean([member.probabilities(tensor.__getitem__, fold.test) for member in members], axis=0)
        if experiment.decision == "subject":
            subjects = tensor.rows["subject"].to_numpy()[fold.test]
            probabilities = pd.DataFrame(probabilities).groupby(subjects).transform("mean").to_numpy()
        truth.append(labels[fold.test])
        predicted.append(probabilities.argmax(axis=1))
    return balanced_accuracy(np.concatenate(truth), np.concatenate(predicted))


def run_controls(run: Run, plan: TrainPlan, compute: Compute, refits: int = 0) -> AuditRecord:
    """With ``refits``, the permutation test retrains the network that many times."""
    root, job = run.root, run.job
    record, predictions = read_run(root, run.name), read_predictions(root, run.name)
    labelings = list(permuted_labels(run.tensor().rows, refits)) if refits else []
    refitted = run_jobs(partial(_refit, run, plan.seed), labelings, compute, "Permutations")
    survey, raw = read_survey(root, job.dataset), raw_folder(root, job.dataset)
    with TemporaryDirectory(prefix="eegops-") as folder:
        # Uncleaned: filters and alignment would mix the channels, and hide where an effect comes from.
        write_epochs(raw, plan.datasets[job.dataset], survey, job.experiment.epochs, Cleaning(), Path(folder), job)
        epochs = Store(Path(folder))
        held_out = epochs.rows[run.holdout_unit].isin(run.held_out).to_numpy()
        probes = controls.Probes(epochs, run.protocol, run.split_seed, held_out)
        found = [
            controls.control("Leakage", record.leaky, "; ".join(record.findings) or "The split is clean."),
            controls.permutation_control(predictions, refitted),
            probes.identity(),
            probes.overlap(),
            probes.eyes(record.metrics["balanced_accuracy"]),
            controls.time_control(survey.trials),
        ]
    title = f"{record.label} on {record.data_label}. Scores are balanced accuracy."
    return AuditRecord(title=title, run=run.name, controls=found)


def audit_experiment(
    root: Path, study: str | None, experiment: str | None, dataset: str | None, protocol: str | None, refits: int
) -> AuditRecord:
    """The controls of the first trained run that has these names."""
    plan, compute = TrainPlan.of(root), Configuration(root).params.compute
    runs = planned_runs(root, plan)
    wanted = {"study": study, "dataset": dataset, "experiment": experiment, "protocol": protocol}
    for place, (flag, name) in enumerate(wanted.items()):
        known = [(run.job.study, run.job.dataset, run.job.name, run.protocol_name)[place] for run in runs]
        if name and name not in known:
            raise EegopsError(f"--{flag}: no trained run has '{name}'. {suggest(name, set(known))}")
        runs = [run for run, own in zip(runs, known, strict=True) if name in (None, own)]
    return run_controls(runs[0], plan, compute, refits)
