"""Costs of the whole pipeline: `python -m benchmarks.pipeline startup | latency | scale`.

`startup` and `latency` read the project around the working directory, after `make repro`.
"""

import argparse
import re
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.harness import eeg_like, race
from eegops.cli.pipeline import STAGES
from eegops.common.environment import project_root
from eegops.common.settings import merge
from eegops.common.text import read_yaml, write_yaml

REPO = Path(__file__).parents[1]
EEGOPS = (sys.executable, "-m", "eegops")
MEMORY_ALLOWED = 2 * 10**9
_LAZY_IMPORTS = {
    "plan": "eegops.models.mlp",
    "train": "eegops.training.trainer",
    "audit": "eegops.registry.predictor",
    "register": "mlflow.pyfunc",
}


def startup() -> pd.DataFrame:
    """The seconds before any work is done: the help, a repro with nothing to do, and each stage's imports."""
    commands = {
        "eegops --help": [*EEGOPS, "--help"],
        "dvc repro, nothing to do": [sys.executable, "-m", "dvc", "repro"],
    }
    for stage in STAGES:
        commands[f"imports of {stage}"] = [
            sys.executable,
            "-c",
            f"import eegops.stages.{stage}, {_LAZY_IMPORTS.get(stage, 'os')}",
        ]
    times = race(
        *(lambda c=command: subprocess.run(c, check=True, capture_output=True) for command in commands.values())
    )
    return pd.DataFrame({"what": list(commands), "seconds": [seconds for seconds, _ in times]})


def latency() -> pd.DataFrame:
    """One decision from raw samples by each registered model, on one thread; for SSFI the hop is 125 ms."""
    from eegops import load_model

    found = []
    for folder in sorted((project_root() / "results/models").iterdir()):
        model = load_model(folder)
        trials = model.package.record.settings.representation
        trials = 1 if trials.get("sweep") else trials.get("group", 1)
        samples = eeg_like(len(model.channels), trials * model.signals.n_times)
        options = {"subject": next(iter(model.package.members)), "step": model.signals.n_times / model.sfreq}
        times = []
        with threadpool_limits(1):
            for _ in range(30):
                start = time.perf_counter()
                model.predict_array(samples, model.sfreq, model.channels, **options)
                times.append(1000 * (time.perf_counter() - start))
        found.append((folder.name, model.package.record.experiment, np.median(times[1:]), max(times[1:])))
    return pd.DataFrame(found, columns=["model", "experiment", "median_ms", "worst_ms"])


def _stage(root: Path, stage: str) -> tuple[float, float]:
    """A stage's seconds and its peak private memory in MB, with that memory capped (Linux)."""

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_ALLOWED, MEMORY_ALLOWED))

    start, peak = time.perf_counter(), 0
    process = subprocess.Popen([*EEGOPS, "stage", stage], cwd=root, preexec_fn=cap)
    while process.poll() is None:
        private = re.search(r"RssAnon:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())
        peak = max(peak, int(private[1]) if private else 0)
        time.sleep(0.02)
    if process.returncode:
        sys.exit(f"The stage {stage} failed.")
    return time.perf_counter() - start, peak / 1000


def scale() -> pd.DataFrame:
    """SSFI on simulated sets of a tenth of PhyAAt's size, and of all of it: 25 subjects of 2 x 20 minutes."""
    dataset, recipe = read_yaml(REPO / "pipelines/datasets/sim-attention.yaml"), read_yaml(REPO / "pipelines/ssfi.yaml")
    # One model for everyone, so that one fit reads from the whole tensor; the budget's steps grow with the data.
    found = []
    for subjects, sessions in ((5, 1), (25, 2)):
        budget = {"quick": {"epochs": 1, "steps": 10 * subjects * sessions, "folds": 1}}
        cnn = merge(recipe["experiments"]["cnn"], {"protocols": ["cross-subject"], "budgets": budget})
        with TemporaryDirectory() as folder:
            root = Path(folder)
            size = {"subjects": subjects, "sessions": sessions, "trials": 200, "seconds": 5.5}
            shutil.copytree(REPO / "pipelines/datasets", root / "pipelines/datasets")
            write_yaml(root / "pipelines/datasets/sim-attention.yaml", merge(dataset, {"simulate": size}))
            write_yaml(root / "pipelines/ssfi.yaml", recipe | {"experiments": {"cnn": cnn}})
            write_yaml(root / "params.yaml", {"studies": ["ssfi"], "compute": {"workers": 1}})
            for stage in STAGES[:5]:
                found.append((stage, subjects * sessions / 3, *_stage(root, stage)))
            (tensor,) = (root / "data/tensors").iterdir()
            rows = len(np.load(tensor / "array.npy", mmap_mode="r"))
            sizes = {
                name: sum(f.stat().st_size for f in (root / name).rglob("*")) / 1e6
                for name in ("data/raw", "data/epochs", "data/tensors", "results")
            }
            print(f"{rows} images, {rows * 6 * 64 * 64 * 4 / 1e9:.1f} GB if rendered; MB on disk: {sizes}")
    return (
        pd.DataFrame(found, columns=["stage", "hours", "seconds", "private_mb"])
        .pivot(index="stage", columns="hours")
        .reset_index()
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["startup", "latency", "scale"])
    print(globals()[parser.parse_args().what]().to_string(index=False, float_format="{:.2f}".format))
