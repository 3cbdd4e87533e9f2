"""Stage `register`: log what the store lacks, and register each study's best model."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from eegops.common.environment import say
from eegops.common.files import digest, folder_hash, hash_files
from eegops.config.configuration import own_code_folder
from eegops.registry import logging, tracking
from eegops.registry.versions import register_version
from eegops.results.fits import read_fit
from eegops.results.index import Index, Registered, read_index
from eegops.results.layout import Layout
from eegops.results.runs import RunRecord, read_run


def _source_tags(root: Path) -> dict[str, str]:
    """The commit, and the hashes under which dvc.lock lists the two outputs."""
    folders = {"dvc.data_raw": Layout(root).raw.path, "dvc.data_tensors": Layout(root).tensors.path}
    return logging.git_tags(root) | {
        tag: folder_hash(hash_files(path)) for tag, path in folders.items() if path.exists()
    }


def _log_study(
    client: Any, root: Path, study: str, records: list[RunRecord], index: Index, tags: Callable[[], dict[str, str]]
) -> dict[str, str]:
    """The MLflow id of each of a study's runs."""
    experiment, scored, run_ids, new = tracking.experiment_id(client, study), Layout(root).runs, {}, 0
    logging.clear_unfinished(client, experiment, "experiment")
    logged = logging.finished_runs(client, experiment)
    for record in records:
        judged = [index.verdicts[record.name].plain()] if record.name in index.verdicts else []
        key, verdict = digest(record.name, scored.content(record.name), *judged), index.verdict(record.name)
        if key not in logged:
            curves = [read_fit(root, fold.fits[0]).curves for fold in record.folds]
            own = tags() | {logging.KEY: key}
            logged[key], new = (
                logging.log_run(client, experiment, record, scored / record.name, curves, verdict, own),
                new + 1,
            )
        run_ids[record.name] = logged[key]
    say(f"{study}: {new} of {len(records)} runs were new to MLflow")
    return run_ids


def run(root: Path) -> None:
    """Write results/registered.json. Running it again changes nothing in the store."""
    layout, index, tags = Layout(root), read_index(root), cache(partial(_source_tags, root))
    records, own_code = [read_run(root, name) for name in index.runs], sorted(own_code_folder(root).glob("*.py"))
    run_ids: dict[str, str] = {}
    versions: dict[str, str] = {}
    with tracking.open_store() as client:
        for study in dict.fromkeys(record.study for record in records):
            run_ids |= _log_study(
                client, root, study, [record for record in records if record.study == study], index, tags
            )
        for name, model in index.models.items():
            key = digest(layout.models.content(name))
            versions[name], alias = register_version(client, layout.models / name, key, run_ids[model.run], own_code)
            say(f"models:/{name}@{alias} is version {versions[name]}")
    Registered(runs=run_ids, models=versions).write(layout.registered)
