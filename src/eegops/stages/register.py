"""Stage `register`: log what the store lacks, and register each study's best model."""

from pathlib import Path
from typing import Any

from eegops.common.environment import say
from eegops.common.files import digest, folder_hash, hash_files, read_json, write_json
from eegops.common.outputs import Outputs
from eegops.registry import logging, tracking
from eegops.registry.versions import register_version
from eegops.stages import fetch, fits, release, represent, runs
from eegops.stages.train import read_index

FORMAT_VERSION = 1
REGISTERED = "results/registered.json"


def read_registered(root: Path) -> dict[str, Any]:
    """The MLflow id of each of the `runs`, and the version of each of the `models`."""
    return read_json(root / REGISTERED, FORMAT_VERSION)


def _source_tags(root: Path) -> dict[str, str]:
    """The commit, and the hashes under which dvc.lock lists the two outputs."""
    outputs = {"dvc.data_raw": fetch.FOLDER, "dvc.data_tensors": represent.FOLDER}
    hashes = {
        tag: folder_hash(hash_files(root / folder)) for tag, folder in outputs.items() if (root / folder).exists()
    }
    return logging.git_tags(root) | hashes


def run(root: Path) -> None:
    """Write results/registered.json. Running it again changes nothing in the store."""
    index, scored, packaged = read_index(root), Outputs(root, runs.FOLDER), Outputs(root, release.FOLDER)
    records = {name: runs.read_run(root, name) for name in index["runs"]}
    run_ids: dict[str, str] = {}
    versions: dict[str, str] = {}
    tags: dict[str, str] = {}
    with tracking.open_store() as client:
        for study in dict.fromkeys(record["study"] for record in records.values()):
            experiment = tracking.experiment_id(client, study)
            logging.clear_unfinished(client, experiment, "experiment")
            logged = logging.finished_runs(client, experiment)
            own = {name: record for name, record in records.items() if record["study"] == study}
            keys = {name: digest(name, scored.content(name)) for name in own}
            for name, record in own.items():
                if keys[name] not in logged:
                    tags = tags or _source_tags(root)
                    curves = [fits.read_fit(root, fold["fits"][0])["curves"] for fold in record["folds"]]
                    run_ids[name] = logging.log_run(
                        client, experiment, record, scored / name, curves, tags | {logging.KEY: keys[name]}
                    )
                else:
                    run_ids[name] = logged[keys[name]]
            say(f"{study}: {sum(key not in logged for key in keys.values())} of {len(own)} runs were new to MLflow")
        for name, model in index["models"].items():
            own_code = sorted((root / "pipelines").glob("*.py"))
            versions[name], alias = register_version(
                client, packaged / name, digest(packaged.content(name)), run_ids[model["run"]], own_code
            )
            say(f"models:/{name}@{alias} is version {versions[name]}")
    write_json(root / REGISTERED, {"version": FORMAT_VERSION, "runs": run_ids, "models": versions})
