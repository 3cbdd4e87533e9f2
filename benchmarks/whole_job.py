"""From raw files to cross-validated EEGNet scores on physionet-imagery, against braindecode.

    python -m benchmarks.whole_job PEER_PYTHON

PEER_PYTHON is the Python of an environment with braindecode, whose torch needs a matching torchaudio.
Both sides get two cores, the same folds, filter, rate, batches, optimiser, schedule and epochs.
"""

import json
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import processor, timed
from eegops.common.text import write_yaml
from eegops.evaluation.runs import planned_runs
from eegops.results.plan import TrainPlan
from eegops.results.runs import read_run

HERE = Path(__file__).parent
EXPERIMENT = {
    "extends": "baselines/plain-eegnet",
    "protocols": ["cross-subject"],
    "training": {"epochs": 10, "patience": None, "balanced": False},
}


def main(peer_python: str) -> None:
    """Our time includes the audit, the figures and a sixth fit, that of the registered model."""
    with TemporaryDirectory() as folder:
        root = Path(folder)
        shutil.copytree(HERE.parent / "pipelines", root / "pipelines")
        write_yaml(
            root / "pipelines/job.yaml",
            {"data": {"public": ["physionet-imagery"]}, "experiments": {"eegnet": EXPERIMENT}},
        )
        write_yaml(root / "params.yaml", {"studies": ["job"], "data": "public", "compute": {"workers": 2}})
        stages = {
            stage: timed(root, sys.executable, "-m", "eegops", "stage", stage)[0]
            for stage in ("plan", "fetch", "epoch", "represent", "train")
        }
        (run,) = planned_runs(root, TrainPlan.of(root))
        subjects = run.tensor().rows["subject"]
        folds = [[sorted(set(subjects.iloc[side])) for side in (*fold.members[0], fold.test)] for fold in run.folds]
        files = root / "data/raw/physionet-imagery/files"
        seconds, output = timed(root, peer_python, HERE / "whole_job_peer.py", files, json.dumps(folds))
        ours, scores = sum(stages.values()) - stages["fetch"], read_run(root, run.name).metrics
    print(processor())
    print(
        f"eegops: {ours:.0f} s, accuracy {scores['accuracy']:.3f} ({scores['ci_low']:.3f} to {scores['ci_high']:.3f})"
    )
    print(f"braindecode: {seconds:.0f} s, accuracy {output.split()[-1]}; ratio {seconds / ours:.2f}")


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).absolute()))
