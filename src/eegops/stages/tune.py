"""`eegops tune` and `eegops apply-best`. A search reads no row of the hold-out, where its result is then tested."""

import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import optuna
from filelock import FileLock, Timeout
from optuna import distributions
from optuna.trial import TrialState

from eegops.common.environment import say
from eegops.common.errors import EegopsError, some, suggest
from eegops.common.files import digest
from eegops.common.settings import flatten, nest
from eegops.common.store import Store
from eegops.common.workers import run_jobs
from eegops.config.plan import Plan, stage_plans
from eegops.config.recipes import Project, find_user_networks
from eegops.config.schema import Job, Range
from eegops.evaluation.search_figures import draw_search
from eegops.project import editing_params, section
from eegops.protocols.splits import Splitter
from eegops.registry import logging, tracking
from eegops.stages import epoch, fetch, represent
from eegops.stages.fits import seed_of
from eegops.stages.folds import HOLDOUT, Run
from eegops.training import tuning

FORMAT_VERSION = 1
INNER_FOLDS = 3


def _choose(project: Project, study: str | None, experiment: str | None, dataset: str | None) -> tuple[str, str, str]:
    studies = [study] if study else project.params.studies
    known = {name: s for s in reversed(studies) for name in project.experiment_names(s)}
    if experiment and experiment not in known:
        raise EegopsError(f"--experiment: there is no '{experiment}' in {some(studies)}. {suggest(experiment, known)}")
    study = known[experiment] if experiment else studies[0]
    datasets = [dataset] if dataset else project.datasets_of(study)
    if not datasets:
        raise EegopsError(
            f"The study {study} has no dataset for `data: {project.params.data}`. Name one with --dataset."
        )
    project.dataset(datasets[0], "--dataset")
    searchable = (
        name for name in project.experiment_names(study) if project.experiment(study, name, datasets[0]).search
    )
    return study, experiment or next(searchable, project.experiment_names(study)[0]), datasets[0]


def _distribution(span: Range) -> distributions.BaseDistribution:
    if span.low is None or span.high is None:
        return distributions.CategoricalDistribution(span.choices)
    if isinstance(span.low, int) and isinstance(span.high, int):
        return distributions.IntDistribution(span.low, span.high, span.log, span.step or 1)
    return distributions.FloatDistribution(span.low, span.high, span.log, span.step)


def _space(job: Job, only: list[str] | None) -> tuning.Space:
    space = {name: _distribution(span) for name, span in job.experiment.search.items() if span}
    if not space or any(not name.startswith(("network.", "training.")) for name in space):
        raise EegopsError(f"{job}: `search` must list settings under network. or training. Correct the recipe.")
    for name in only or ():
        if name not in space:
            raise EegopsError(f"--only: '{name}' is not in the recipe's `search`. {suggest(name, space)}")
    return {name: space[name] for name in only or space}


def _inner_splits(run: Run) -> tuple[list[tuple[np.ndarray, np.ndarray]], str]:
    """Cross-validation within the rows outside the hold-out, and a hash of those rows."""
    rows, splits, seen = run.tensor().rows, [], []
    for fold in run.folds[: run.job.limits.subjects]:
        pool = np.unique(np.concatenate([side for member in fold.members for side in member]))
        inner = Splitter(rows.iloc[pool], run.protocol, run.split_seed).rotations(INNER_FOLDS)
        splits += [(pool[train], pool[validation]) for train, validation in inner]
        seen.append([rows[column].iloc[pool].tolist() for column in ("content", "label")])
    return splits, digest(seen)


def _log(study: Any, job: Job) -> None:
    """One parent run for the search as it now stands, in place of that of its earlier part."""
    marks = " (simulated)" * job.simulated
    tags = {"study": job.study, "dataset": job.dataset, "experiment": job.name, "simulated": str(job.simulated).lower()}
    with tracking.open_store() as client, TemporaryDirectory(prefix="eegops-") as folder:
        experiment = tracking.experiment_id(client, f"{job.study}-tuning")
        logging.clear_unfinished(client, experiment, "search")
        earlier = tracking.search_runs(client, experiment, f"tags.search = '{study.study_name}'")
        if len(earlier) == len(study.trials) + 1:
            return
        tags["search"] = study.study_name
        best = {"val_loss": study.best_value} | study.best_trial.user_attrs
        parent = logging.start_run(
            client,
            experiment,
            f"search {job.name} {job.dataset}{marks}",
            tags | {"kind": "search"},
            study.best_params,
            best,
        )
        for trial in study.trials:
            scores = {"val_loss": trial.value} | trial.user_attrs if trial.state == TrialState.COMPLETE else {}
            own = tags | {
                "kind": "trial",
                "mlflow.parentRunId": parent,
                "state": trial.state.name.lower(),
                "error": trial.user_attrs.get("error", ""),
            }
            curve = {"val_loss": list(trial.intermediate_values.values())} if trial.intermediate_values else {}
            child = logging.start_run(
                client, experiment, f"trial-{trial.number}{marks}", own, trial.params, scores, curve
            )
            client.set_terminated(child, "FAILED" if trial.state == TrialState.FAIL else "FINISHED")
        draw_search(study, f"Search of {job.name} on {job.dataset}{marks}", Path(folder))
        client.log_artifacts(parent, folder)
        client.set_terminated(parent)
        for run in earlier:
            client.delete_run(run.info.run_id)


def tune(
    root: Path,
    study_name: str | None,
    experiment: str | None,
    dataset: str | None,
    trials: int,
    minutes: float | None,
    workers: int | None,
    only: list[str] | None,
) -> Any:
    """Run or resume a search until it has ``trials`` trials, and return its Optuna study."""
    started, project = time.monotonic(), Project(root)
    names, params = _choose(project, study_name, experiment, dataset), project.params
    plan = Plan(project)
    job = plan.job(*names)
    space, plans = _space(job, only), stage_plans(plan, [job])
    for stage in (fetch, epoch, represent):
        stage.build(root, plans[stage.__name__.rpartition(".")[2]])
    run = Run(root, job, HOLDOUT, params.split_seed)
    splits, data = _inner_splits(run)
    compute = params.compute.model_copy(update={"workers": workers or params.compute.workers})
    size = max(tuning.ROUND, compute.workers or 0)
    settings = run.training_settings()
    name = ".".join(
        (
            job.study,
            job.dataset,
            job.name,
            digest(settings, job.tensors[""], str(space), data, params.seed, params.split_seed)[:8],
        )
    )
    untuned = {key: value for key, value in flatten(settings).items() if key in space and _inside(space[key], value)}
    work = partial(
        tuning.run_trial,
        run.tensor(),
        Store(root / epoch.FOLDER / job.epochs),
        splits,
        seed_of(params.seed, 0),
        space,
        partial(find_user_networks, root),
        root,
    )
    tracking.local_folder().mkdir(exist_ok=True)
    try:
        lock = FileLock(tracking.local_folder() / f"{name}.lock").acquire(timeout=0)
    except Timeout:
        raise EegopsError(
            f"{job} is being tuned by another process. Wait for it, or give that one more workers."
        ) from None
    with lock:
        study = optuna.create_study(storage=_storage(), study_name=name, load_if_exists=True)
        study.set_user_attr("eegops", {"version": FORMAT_VERSION, "used": time.time()})
        while (have := len(study.trials)) < trials:
            earlier = study.trials[: have // size * size]
            proposed = tuning.propose(space, earlier, untuned, size, params.seed)[
                have - len(earlier) : trials - len(earlier)
            ]
            changed = [Plan(project).job(*names, nest(values)).experiment for values in proposed]
            candidates = [
                tuning.Candidate(v, e.network, e.training, earlier) for v, e in zip(proposed, changed, strict=True)
            ]
            for number, trial in enumerate(run_jobs(work, candidates, compute), have):
                study.add_trial(trial)
                outcome = (
                    f"validation loss {trial.value:.4f}"
                    if trial.state == TrialState.COMPLETE
                    else trial.user_attrs.get("error", "stopped early")
                )
                say(f"trial {number}: {outcome} ({_values(trial.params)})")
            if minutes is not None and time.monotonic() - started > 60 * minutes:
                break
        if not study.get_trials(states=[TrialState.COMPLETE]):
            raise EegopsError(f"{job}: every trial failed. Narrow the recipe's `search`.")
        say(
            f"Best of {len(study.trials)} trials of {job}{' (simulated)' * job.simulated}: {_values(study.best_params)}"
        )
        _log(study, job)
    say(f"To train and test it: eegops apply-best --study {job.study} --experiment {job.name} --dataset {job.dataset}")
    return study


def _inside(distribution: Any, value: Any) -> bool:
    if isinstance(distribution, distributions.CategoricalDistribution):
        return value in distribution.choices
    if value is None or not distribution.low <= value <= distribution.high:
        return False
    return not distribution.step or (value - distribution.low) % distribution.step == 0


def _values(params: dict[str, Any]) -> str:
    return ", ".join(
        f"{key}={value:.3g}" if isinstance(value, float) else f"{key}={value}" for key, value in params.items()
    )


def _storage() -> Any:
    return tuning.open_storage(tracking.local_folder() / "optuna.log")


def apply_best(root: Path, study_name: str | None, experiment: str | None, dataset: str | None) -> str:
    """Add the latest matching search's best values as `<experiment>-tuned`, and put both on the hold-out."""
    wanted = (study_name, dataset, experiment)
    searches = [
        summary
        for summary in optuna.get_all_study_summaries(_storage())
        if "eegops" in summary.user_attrs and summary.best_trial
        if all(name in (None, part) for name, part in zip(wanted, summary.study_name.split("."), strict=False))
    ]
    if not searches:
        raise EegopsError("No finished search matches. Run `make tune` first.")
    latest = max(searches, key=lambda summary: summary.user_attrs["eegops"]["used"])
    study, on, base, _ = latest.study_name.split(".")
    assert latest.best_trial is not None
    values = {
        key: float(f"{value:.4g}") if isinstance(value, float) else value
        for key, value in latest.best_trial.params.items()
    }
    project, name = Project(root), f"{base}-tuned"
    protocols = project.experiment(study, base, on).protocols
    earlier = project.params.overrides.get(study, {}).get(name, {})
    own = {"extends": base, "tuned": True, "protocols": [HOLDOUT], "only": sorted({*earlier.get("only", ()), on})}
    with editing_params(root) as params:
        section(params, "overrides", study, base, "datasets", on)["protocols"] = list(
            dict.fromkeys([*protocols, HOLDOUT])
        )
        section(params, "overrides", study, name).update(own)
        section(params, "overrides", study, name, "datasets")[on] = nest(values)
    return f"{study}/{name}"
