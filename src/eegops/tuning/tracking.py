"""Log a search to MLflow, with its trials as child runs."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from optuna.trial import TrialState

from eegops.config.plan import Job
from eegops.registry import logging, tracking
from eegops.reporting.search_figures import draw_search


def log_search(study: Any, job: Job) -> None:
    """One parent run for the search as it now stands, in place of that of its earlier part."""
    marks = " (simulated)" if job.simulated else ""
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
