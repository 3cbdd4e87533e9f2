"""Stage `fetch`: download, copy or simulate each dataset into data/raw/<dataset>/files."""

from functools import partial
from pathlib import Path
from typing import Any

from eegops.common.environment import lasting_root, say
from eegops.common.errors import EegopsError, some
from eegops.common.files import digest, folder_hash, hash_files, read_json, write_json
from eegops.common.outputs import Outputs
from eegops.common.workers import run_jobs
from eegops.config.plan import read_plan
from eegops.config.recipes import read_params
from eegops.datasets.fetch import fetch_public, in_mirror, mirror_state
from eegops.datasets.spec import Download, Simulation

FORMAT_VERSION = 1
FOLDER = "data/raw"


def read_source(root: Path, dataset: str) -> dict[str, Any]:
    """Where a dataset's files are (`path`, from the root), where they came from, and their `hash`."""
    return read_json(root / FOLDER / dataset / "source.json", FORMAT_VERSION)


def mirror_changed(root: Path, dataset: str) -> bool:
    """Whether EEGOPS_MIRROR now holds other files than were taken from a mirror."""
    if not (root / FOLDER / dataset / "source.json").exists():
        return False
    taken = read_source(root, dataset).get("mirror_state")
    source = in_mirror(dataset) if taken else None
    return source is not None and mirror_state(source) != taken


def _fetch(root: Path, task: tuple[str, str, dict[str, Any]]) -> list[str]:
    name, fingerprint, source = task
    with Outputs(root, FOLDER).building(name, fingerprint) as folder:
        files, path = folder / "files", f"{FOLDER}/{name}/files"
        facts: dict[str, Any] = {"origin": "simulated" if source["simulate"] else "own"}
        if source["folder"]:
            path = f"recordings/{source['folder']}"
        elif source["simulate"]:
            from eegops.datasets.simulate import write_simulation

            files.mkdir()
            write_simulation(Simulation(**source["simulate"]), source["codes"], files)
        else:
            files.mkdir()
            facts = fetch_public(
                name, Download(**source["download"]), files, lasting_root() / ".eegops" / "downloads" / name
            )
        hashes = source.get("files") or hash_files(files)
        write_json(
            folder / "source.json",
            {"version": FORMAT_VERSION, "path": path, "hash": folder_hash(hashes), **facts, "files": hashes},
        )
    notes = {
        "listed_but_absent": "the mirror lacks {}; its {count} files are taken as they are",
        "without_checksum": "no checksum is known for {}",
    }
    return [
        f"{name}: {note.format(some(facts[key], 3), count=len(hashes))}"
        for key, note in notes.items()
        if facts.get(key)
    ]


def build(root: Path, plan: dict[str, Any]) -> None:
    """Fetch the datasets that are missing or outdated."""
    outputs, tasks = Outputs(root, FOLDER), []
    for name, source in plan["sources"].items():
        if source["folder"]:
            own = root / "recordings" / source["folder"]
            if not (files := hash_files(own)):
                raise EegopsError(f"{own} is missing or empty. Put the recordings there, or run `dvc pull`.")
            source = source | {"files": files}
        if not outputs.is_fresh(name, digest(source)) or mirror_changed(root, name):
            tasks.append((name, digest(source), source))
    compute = read_params(root).compute.on_this_machine()
    if any(source["download"] and not in_mirror(name) for name, _, source in tasks):
        compute = compute.model_copy(update={"workers": 1})  # one download, and one progress bar, at a time
    for notes in run_jobs(partial(_fetch, root), tasks, compute, "" if compute.workers == 1 else "Datasets"):
        for note in notes:
            say(note)


def run(root: Path) -> None:
    """Write data/raw/."""
    plan = read_plan(root, "fetch")
    build(root, plan)
    Outputs(root, FOLDER).keep_only(plan["sources"])
