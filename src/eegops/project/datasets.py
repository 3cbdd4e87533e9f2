"""Add recordings to a project."""

import os
import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from eegops.common.errors import EegopsError
from eegops.common.settings import parse
from eegops.common.text import read_yaml, write_yaml
from eegops.config.configuration import dataset_file
from eegops.config.editing import set_params
from eegops.datasets.drafting import draft_dataset
from eegops.datasets.drafting.choices import Choices
from eegops.datasets.drafting.summary import summarise
from eegops.datasets.spec import Cut
from eegops.project.dvc import match_scm, run_dvc
from eegops.results.layout import Layout


def new_dataset_file(root: Path, name: str) -> Path:
    """Where the settings of a new dataset go, if its name is valid and free."""
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", name):
        raise EegopsError(f"'{name}' cannot name a dataset. Use lower-case letters, digits, - and _.")
    path = dataset_file(root, name)
    if path.exists():
        raise EegopsError(f"{path} exists. Choose another name, or copy more files into its folder under recordings/.")
    return path


def adopt_folder(root: Path, source: Path, name: str, dataset: Any) -> Path:
    """Copy a folder into recordings/, version it, and switch the project to its own data."""
    path, target = new_dataset_file(root, name), Layout(root).recordings / name
    if source.resolve() != target.resolve():
        if target.exists() or target.resolve().is_relative_to(source.resolve()):
            raise EegopsError(f"{target} exists, or lies inside {source}. Choose another name or folder.")
        Layout(root).local.mkdir(exist_ok=True)
        with TemporaryDirectory(dir=Layout(root).local) as scratch:
            copy = Path(
                shutil.copytree(
                    source, Path(scratch) / name, copy_function=shutil.copyfile, ignore=shutil.ignore_patterns(".*")
                )
            )
            for folder, _, _ in os.walk(copy):
                Path(folder).chmod(0o755)  # a copy of a read-only folder must still take new recordings
            target.parent.mkdir(exist_ok=True)
            copy.rename(target)
    match_scm(root)
    run_dvc(root, "add", "--quiet", str(target.relative_to(root)))
    write_yaml(path, dataset)
    set_params(root, {"data": "own"})
    return path


def add_folder(root: Path, folder: Path, choices: Choices) -> tuple[Path, list[str]]:
    """Add a folder of recordings as a dataset. Returns its drafted file, and what was found in the folder."""
    if not folder.is_dir():
        raise EegopsError(f"{folder} is not a folder. Give the folder that holds the recordings.")
    name = choices.name
    if name is None:
        name = re.sub(r"[^a-z0-9_]+", "-", folder.resolve().name.lower()).strip("-_") or "recordings"
        taken = dataset_file(root, name)
        name = f"my-{name}" if taken.exists() and "folder" not in read_yaml(taken) else name
    new_dataset_file(root, name)
    parse(Cut, {"start": choices.start or 0, "duration": choices.duration, "window": choices.window}, "options")
    draft = draft_dataset(folder, name, choices)
    found = summarise(draft)
    return adopt_folder(root, folder, name, draft.settings), found
