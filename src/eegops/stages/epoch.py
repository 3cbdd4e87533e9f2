"""Stage `epoch`: survey each dataset, then clean and cut its recordings in each way that is needed."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from eegops.common.environment import say
from eegops.common.files import digest, read_json
from eegops.common.outputs import Outputs
from eegops.common.workers import run_jobs
from eegops.config.plan import read_plan
from eegops.config.recipes import read_params
from eegops.datasets import survey
from eegops.datasets.epoching import epoch_shape, write_epochs
from eegops.datasets.spec import Cut, Dataset
from eegops.representations.cleaning import Cleaning
from eegops.stages.fetch import read_source

FOLDER = "data/epochs"
_NOTES_SHOWN = 6


def read_survey(root: Path, dataset: str) -> tuple[dict[str, Any], pd.DataFrame]:
    """A dataset's summary and its trials."""
    folder = root / FOLDER / dataset
    return read_json(folder / "survey.json", survey.FORMAT_VERSION), pd.read_parquet(folder / "trials.parquet")


def cut_dataset(root: Path, name: str, dataset: Dataset, cut: Cut, cleaning: Cleaning, target: Path) -> list[str]:
    """Write a store of a surveyed dataset's epochs."""
    summary, trials = read_survey(root, name)
    signals = epoch_shape(summary, trials, cut, 1 if summary["bands"] else cleaning.planes, f"dataset {name}")
    return write_epochs(
        root / read_source(root, name)["path"], dataset, summary, trials, signals, cut, cleaning, target
    )


def _build(root: Path, plan: dict[str, Any], task: tuple[str, str]) -> list[str]:
    name, fingerprint = task
    with Outputs(root, FOLDER).building(name, fingerprint) as folder:
        if name in plan["datasets"]:
            return survey.write_survey(
                root / read_source(root, name)["path"], Dataset(**plan["datasets"][name]), folder
            )
        spec = plan["epochs"][name]
        dataset = Dataset(**plan["datasets"][spec["dataset"]])
        return cut_dataset(root, spec["dataset"], dataset, Cut(**spec["cut"]), Cleaning(**spec["cleaning"]), folder)


def build(root: Path, plan: dict[str, Any]) -> None:
    """Make the surveys and epochs that are missing or outdated."""
    outputs, compute = Outputs(root, FOLDER), read_params(root).compute
    surveys = {
        name: digest(plan["code"], spec, read_source(root, name)["hash"]) for name, spec in plan["datasets"].items()
    }
    epochs = {name: digest(surveys[spec["dataset"]], spec) for name, spec in plan["epochs"].items()}
    for title, fingerprints, file in (("Surveys", surveys, "survey.json"), ("Epochs", epochs, "header.json")):
        stale = [task for task in fingerprints.items() if not outputs.is_fresh(*task)]
        for (name, _), notes in zip(stale, run_jobs(partial(_build, root, plan), stale, compute, title), strict=True):
            for note in sorted(notes, key=lambda text: "left out" not in text)[:_NOTES_SHOWN]:
                say(f"{name}: {note}")
            if len(notes) > _NOTES_SHOWN:
                say(f"{name}: {len(notes) - _NOTES_SHOWN} more notes are in {FOLDER}/{name}/{file} and in the report")


def run(root: Path) -> None:
    """Write data/epochs/."""
    plan = read_plan(root, "epoch")
    build(root, plan)
    Outputs(root, FOLDER).keep_only([*plan["datasets"], *plan["epochs"]])
