"""Make a project, add recordings to it, and run its pipeline."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from eegops.common.environment import project_root
from eegops.common.errors import EegopsError
from eegops.common.files import read_json, write_text
from eegops.common.settings import parse
from eegops.common.text import read_text, read_yaml, write_yaml, yaml_text

_IGNORED = "__pycache__/ /.venv /.eegops/ /dvc_plots/ /data/ /results/ /reports/ /mlflow/ .env"


def _shipped() -> Path:
    """The files that a new project starts from: inside the wheel, or at the top of a checkout."""
    packaged = Path(__file__).parent / "shipped"
    return packaged if packaged.is_dir() else Path(__file__).parents[2]


def run_dvc(root: Path, *arguments: str) -> None:
    """Run DVC from this environment. It has shown its own error by the time ours is raised."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}"
    if subprocess.run(
        [sys.executable, "-P", "-m", "dvc", *arguments], cwd=root, env=os.environ | {"PATH": path}
    ).returncode:
        raise EegopsError(f"`dvc {arguments[0]}` stopped; the cause is above. Finished work is kept.")


def _in_git(root: Path) -> bool:
    return any((folder / ".git").exists() for folder in (root, *root.parents))


def _requirement() -> str:
    """Where this eegops was installed from."""
    origin = json.loads(metadata.distribution("eegops").read_text("direct_url.json") or "{}")
    if "vcs_info" in origin:
        return f"eegops @ {origin['vcs_info']['vcs']}+{origin['url']}@{origin['vcs_info']['commit_id']}"
    return f"eegops @ {origin['url']}" if origin else f"eegops=={metadata.version('eegops')}"


def init_project(folder: Path) -> None:
    """A git and DVC project with all recipes, which runs the baselines on simulated data until it has its own."""
    if folder.exists() and (
        not folder.is_dir() or any(entry.name not in (".git", ".venv") for entry in folder.iterdir())
    ):
        raise EegopsError(f"{folder} already exists and is not empty. Name a new folder.")
    shipped, root = _shipped(), folder.absolute()
    shutil.copytree(shipped / "pipelines", root / "pipelines", ignore=shutil.ignore_patterns("__pycache__"))
    params = (shipped / "params.yaml").read_text(encoding="utf-8").partition("overrides:")[0] + "overrides: {}\n"
    for key, value in {"data": "simulated", "studies": "[baselines]", "budget": "auto"}.items():
        params = re.sub(rf"(?m)^{key}: [^#\n]*[^#\s]", f"{key}: {value}", params)
    files = {
        "params.yaml": params,
        "dvc.yaml": (shipped / "dvc.yaml").read_text(encoding="utf-8").replace("src/eegops", "requirements.txt"),
        "Makefile": (shipped / "project.mk").read_text(encoding="utf-8"),
        ".github/workflows/retrain.yml": (shipped / ".github/workflows/retrain.yml").read_text(encoding="utf-8"),
        "requirements.txt": f"# Where other machines get eegops. They must be able to reach it.\n{_requirement()}\n",
        ".gitignore": _IGNORED.replace(" ", "\n") + "\n",
        ".dvcignore": "__pycache__/\n",
        "recordings/README.md": "`eegops add FOLDER` puts recordings here, and DVC versions them.\n",
    }
    for name, text in files.items():
        write_text(root / name, text)
    if sys.prefix != sys.base_prefix and not (root / ".venv").exists():
        (root / ".venv").symlink_to(sys.prefix, target_is_directory=True)  # make and dvc.yaml look here first
    if not (root / ".git").exists() and shutil.which("git"):
        subprocess.run(["git", "init", "--quiet", "--initial-branch=main"], cwd=root, check=True)
    run_dvc(root, "init", "--quiet", *([] if (root / ".git").exists() else ["--no-scm"]))
    with (root / ".dvc" / "config").open("a", encoding="utf-8") as config:
        config.write(
            "    analytics = false\n    check_update = false\n"
            if config.tell()
            else "[core]\n    analytics = false\n    check_update = false\n"
        )


def section(settings: Any, *keys: str) -> Any:
    """The mapping under these keys, in whatever letter case the file has them; it is made if need be."""
    for key in keys:
        key = next((own for own in settings if str(own).lower() == key), key)
        if not settings.get(key):
            settings[key] = type(settings)()
        settings = settings[key]
    return settings


@contextmanager
def editing_params(root: Path) -> Iterator[Any]:
    """Edit params.yaml with its comments kept. It is written, as UTF-8, only if it changed and is still valid."""
    from eegops.config.recipes import Project, parse_params

    path = root / "params.yaml"
    params = read_yaml(path, keep_comments=True)
    before = yaml_text(params)
    yield params
    if yaml_text(params) != before:
        project = Project(root, parse_params(params))
        for study in project.params.studies:
            project.recipe(study)
        write_yaml(path, params)
    elif path.read_bytes().decode(errors="replace").replace("\r", "") != read_text(path):
        write_text(path, read_text(path))  # DVC reads this file too, and only as UTF-8


def set_params(root: Path, values: dict[str, Any]) -> None:
    """Set top-level params; None leaves one as it is."""
    with editing_params(root) as params:
        for key, value in values.items():
            key = next((own for own in params if str(own).lower() == key), key)
            if isinstance(value, list) and isinstance(params.get(key), list):
                params[key].clear()
                params[key].extend(value)
            elif value is not None:
                params[key] = value


def _match_scm(root: Path) -> None:
    """DVC wants git unless told otherwise. Tell it, in its local config, for as long as there is none."""
    local = root / ".dvc" / "config.local"
    told = local.exists() and "no_scm" in local.read_text(encoding="utf-8")
    if told == _in_git(root):
        run_dvc(root, "config", "--local", "core.no_scm", *(["--unset"] if told else ["true"]))


def reproduce(root: Path) -> None:
    """`dvc repro`, and what DVC cannot see: a mirror that changed, and runs that the store has lost."""
    from eegops.registry.tracking import holds_runs
    from eegops.stages.fetch import FOLDER, mirror_changed

    _match_scm(root)
    if any(mirror_changed(root, entry.name) for entry in (root / FOLDER).glob("*")):
        run_dvc(root, "repro", "plan")
        run_dvc(root, "repro", "--force", "--single-item", "fetch")
    run_dvc(root, "repro")
    if not holds_runs(list(read_json(root / "results" / "registered.json")["runs"].values())):
        run_dvc(root, "repro", "--force", "--downstream", "register")


def _dataset_path(root: Path, name: str) -> Path:
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", name):
        raise EegopsError(f"'{name}' cannot name a dataset. Use lower-case letters, digits, - and _.")
    path = root / "pipelines" / "datasets" / f"{name}.yaml"
    if path.exists():
        raise EegopsError(f"{path} exists. Choose another name, or copy more files into its folder under recordings/.")
    return path


def _adopt(root: Path, source: Path, name: str, dataset: Any) -> Path:
    """Copy a folder into recordings/, version it, and switch the project to its own data."""
    path, target = _dataset_path(root, name), root / "recordings" / name
    if source.resolve() != target.resolve():
        if target.exists() or target.resolve().is_relative_to(source.resolve()):
            raise EegopsError(f"{target} exists, or lies inside {source}. Choose another name or folder.")
        (root / ".eegops").mkdir(exist_ok=True)
        with TemporaryDirectory(dir=root / ".eegops") as scratch:
            copy = Path(
                shutil.copytree(
                    source, Path(scratch) / name, copy_function=shutil.copyfile, ignore=shutil.ignore_patterns(".*")
                )
            )
            for folder, _, _ in os.walk(copy):
                Path(folder).chmod(0o755)  # a copy of a read-only folder must still take new recordings
            target.parent.mkdir(exist_ok=True)
            copy.rename(target)
    _match_scm(root)
    run_dvc(root, "add", "--quiet", f"recordings/{name}")
    write_yaml(path, dataset)
    set_params(root, {"data": "own"})
    return path


def add_folder(
    root: Path, folder: Path, name: str | None, classes: str | None, duration: float | None, reader: dict[str, Any]
) -> Path:
    """Add a folder of recordings as a dataset, and return its drafted file."""
    from eegops.datasets.draft import draft_dataset
    from eegops.datasets.spec import Cut, Reader

    if not folder.is_dir():
        raise EegopsError(f"{folder} is not a folder. Give the folder that holds the recordings.")
    if name is None:
        name = re.sub(r"[^a-z0-9_]+", "-", folder.resolve().name.lower()).strip("-_") or "recordings"
        taken = root / "pipelines" / "datasets" / f"{name}.yaml"
        name = f"my-{name}" if taken.exists() and "folder" not in read_yaml(taken) else name
    _dataset_path(root, name)
    pairs = [pair.partition("=") for pair in classes.split(",")] if classes else []
    named = {code.strip(): label.strip() or code.strip() for code, _, label in pairs}
    parse(Cut, {"duration": duration}, "options")
    return _adopt(root, folder, name, draft_dataset(folder, name, parse(Reader, reader, "options"), named, duration))


def add_epochs(
    name: str,
    epochs: Any,
    *,
    subjects: str | Sequence[str],
    labels: Sequence[object] | None = None,
    sfreq: float | None = None,
    channels: Sequence[str] | None = None,
    project: str | Path | None = None,
) -> Path:
    """Add epochs from Python to a project as a dataset, and return its file.

    Args:
        name: The dataset's name.
        epochs: ``mne.Epochs``, or an array (epochs, channels, samples) in µV, in the order of recording.
            They must not overlap: the audit cannot see where they were cut from.
        subjects: Each epoch's subject, or one name for all.
        labels: Each epoch's class. For MNE epochs, their event names by default.
        sfreq: For an array, its rate in Hz.
        channels: For an array, its channels' names.
        project: The project's folder; by default the one around the working directory.
    """
    from eegops.datasets.arrays import write_epoch_files

    root = Path(project).absolute() if project else project_root()
    _dataset_path(root, name)
    with TemporaryDirectory(prefix="eegops-") as folder:
        settings = write_epoch_files(Path(folder), epochs, subjects, labels, sfreq, channels)
        return _adopt(root, Path(folder), name, {"version": 1, "folder": name, **settings})
