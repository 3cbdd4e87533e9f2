"""Log a finished run, with its folds as child runs. Logging it twice leaves one run."""

import re
import subprocess
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from eegops.common.environment import redact
from eegops.common.files import digest
from eegops.common.settings import flatten
from eegops.common.text import markdown_text
from eegops.registry.tracking import search_runs, writer_id
from eegops.results.runs import RunRecord
from eegops.results.verdicts import Verdict

KEY = "eegops.key"
MAX_CURVE_POINTS = 60
_BATCH = 900
_LONGEST_NAME = 250
Curves = Mapping[str, Sequence[float]]


def git_tags(root: Path) -> dict[str, str]:
    """The commit, and whether tracked files differ from it; nothing outside a repository."""

    def git(*arguments: str) -> str:
        return subprocess.run(["git", *arguments], cwd=root, capture_output=True, text=True, check=True).stdout.strip()

    try:
        changed = git("status", "--porcelain", "--untracked-files=no", "--", ".", ":!dvc.lock", ":!holdout")
        return {
            "mlflow.source.git.commit": git("rev-parse", "HEAD"),
            "git.uncommitted_changes": str(bool(changed)).lower(),
        }
    except (OSError, subprocess.CalledProcessError):
        return {}


def _param_name(key: str) -> str:
    """A name that MLflow takes. Other characters go by their code, so that `mu+beta` and `mu*beta` stay apart."""
    name = re.sub(r"[^\w. -]", lambda found: f"_{ord(found[0]):x}_", key)
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}_{digest(name)[:8]}"


def start_run(
    client: Any,
    experiment: str,
    name: str,
    tags: Mapping[str, str],
    params: dict[str, Any],
    metrics: Mapping[str, float],
    curves: Curves | None = None,
) -> str:
    """Create a run and log to it in a few batches. A long curve is thinned; its last point stays."""
    from mlflow.entities import Metric, Param

    tags = {key: redact(value)[:4000] for key, value in tags.items()} | {"eegops.writer": writer_id()}
    run_id, now = client.create_run(experiment, tags=tags, run_name=name).info.run_id, int(time.time() * 1000)
    points = [Metric(key, float(value), now, 0) for key, value in metrics.items()]
    for key, values in (curves or {}).items():
        steps = sorted({*range(0, len(values), -(-len(values) // MAX_CURVE_POINTS)), len(values) - 1})
        points += [Metric(f"curve/{key}", values[step], now, step) for step in steps]
    listed = [Param(_param_name(key), redact(str(value))[:6000]) for key, value in flatten(params).items()]
    while points or listed:
        client.log_batch(run_id, points[:_BATCH], listed[:100])
        points, listed = points[_BATCH:], listed[100:]
    return run_id


def clear_unfinished(client: Any, experiment: str, kind: str) -> None:
    """End and remove the runs of this kind that a killed process of this project left, with their children."""
    condition = f"attributes.status = 'RUNNING' AND tags.`eegops.writer` = '{writer_id()}' AND tags.kind = '{kind}'"
    for parent in search_runs(client, experiment, condition):
        for run in [*search_runs(client, experiment, f"tags.`mlflow.parentRunId` = '{parent.info.run_id}'"), parent]:
            client.set_terminated(run.info.run_id, "KILLED")
            client.delete_run(run.info.run_id)


def finished_runs(client: Any, experiment: str) -> dict[str, str]:
    """The id of each whole run, by its key."""
    runs = search_runs(client, experiment, "attributes.status = 'FINISHED' AND tags.kind = 'experiment'")
    return {run.data.tags[KEY]: run.info.run_id for run in runs}


def _mean_curves(folds: Sequence[Curves]) -> Curves:
    """The mean over the folds that were still training at each epoch."""
    means = {}
    for key in folds[0] if folds else ():
        epochs = [
            [fold[key][i] for fold in folds if i < len(fold[key])] for i in range(max(len(fold[key]) for fold in folds))
        ]
        means[key] = [sum(values) / len(values) for values in epochs]
    return means


def log_run(
    client: Any,
    experiment: str,
    record: RunRecord,
    folder: Path,
    curves: Sequence[Curves],
    verdict: Verdict,
    tags: dict[str, str],
) -> str:
    """Log a run's record and files. It counts as logged only once it is FINISHED, which comes last."""
    shared = {key: getattr(record, key) for key in ("study", "dataset", "experiment", "protocol", "audit", "budget")}
    shared["simulated"] = str(record.simulated).lower()
    notes = [
        f"Verdict: {verdict}",
        *([f"{record.settings.description}."] if record.candidates else []),
        *(["SIMULATED data."] if record.simulated else []),
        *(f"LEAKY: {finding}." for finding in record.findings),
        *(f"Method: {caveat}." for caveat in record.caveats),
        *(f"Budget: {cut}." for cut in record.cuts),
    ]
    own = {
        "kind": "experiment",
        "verdict": verdict.name,
        "verdict.reason": verdict.reason,
        "dvc.raw_hash": record.data.raw_hash,
        "dvc.tensor_hash": record.data.tensor_hash,
        "budget.cuts": "; ".join(record.cuts) or "none",
        "mlflow.note.content": "\n\n".join(map(markdown_text, notes)),
    }
    # In front, since the UI cuts long names short.
    marks = ("LEAKY " if record.leaky else "") + ("(simulated) " if record.simulated else "")
    name = f"{marks}{record.experiment} {record.protocol} {record.dataset}"
    data = {key: value for key, value in record.data.plain().items() if value != []}
    settings = record.settings.plain()
    if record.candidates:  # its folds are logged with the experiments that they come from
        settings, curves = {"split": settings["split"], "candidates": record.candidates}, []
    params = shared | settings | {"data": data}
    parent = start_run(client, experiment, name, shared | own | tags, params, record.metrics, _mean_curves(curves))
    for fold, curve in zip(record.folds, curves, strict=False):
        child = shared | {"kind": "fold", "mlflow.parentRunId": parent}
        client.set_terminated(
            start_run(client, experiment, marks + fold.name, child, {"fold": fold.name}, fold.metrics, curve)
        )
    for path in sorted(folder.iterdir()):
        if path.suffix != ".json":
            client.log_artifact(parent, str(path))
    client.set_terminated(parent)
    return parent
