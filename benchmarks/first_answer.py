"""What a new user waits for and stores: `python -m benchmarks.first_answer tutorial FOLDER | default`.

`tutorial` follows docs/tutorial.md, on the FOLDER of twelve people that it downloads. `default` runs the simulated
studies in a new copy of the checkout. An "import" is the median time of `python -c "import torch, pytorch_lightning"`,
from before and after.
"""

import argparse
import os
import re
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.harness import processor, timed

REPO = Path(__file__).parents[1]
EEGOPS, DVC = (sys.executable, "-m", "eegops"), (sys.executable, "-m", "dvc")


def _imports() -> list[float]:
    return [timed(REPO, sys.executable, "-c", "import torch, pytorch_lightning")[0] for _ in range(3)]


def _size(folder: Path) -> int:
    """The bytes of its files. Links to one file count once."""
    return sum({stat.st_ino: stat.st_size for stat in map(Path.lstat, folder.rglob("*"))}.values())


def _core_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def _repro(root: Path) -> tuple[float, float]:
    """The seconds and core-seconds of `dvc repro`. It prints those of each stage, with DVC's work after it."""
    marks, used, last = [("DVC's start", time.perf_counter())], _core_seconds(), ""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with subprocess.Popen(
        [*DVC, "repro"], cwd=root, env=os.environ | {"PATH": path, "PYTHONUNBUFFERED": "1"},
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
    ) as dvc:  # fmt: skip
        for line in dvc.stdout or ():
            if stage := re.match(r"Running stage '(\w+)'", line):
                marks.append((stage[1], time.perf_counter()))
            last = line if line.startswith(("error", "baselines on")) else last
    if dvc.returncode:
        sys.exit(f"`dvc repro` failed. {last}")
    ends = [at for _, at in marks[1:]] + [time.perf_counter()]
    print(last + ", ".join(f"{name} {end - at:.1f} s" for (name, at), end in zip(marks, ends, strict=True)))
    return ends[-1] - marks[0][1], _core_seconds() - used


def tutorial(scratch: Path, people: Path) -> None:
    """Print the time of `dvc repro` and of a first `predict`, and the size of the project."""
    root, recordings, imports = scratch / "study", shutil.copytree(people, scratch / "imagery"), _imports()
    new = (recordings / "S012").rename(scratch / "S012")
    timed(scratch, *EEGOPS, "init", root)
    timed(root, *EEGOPS, "add", recordings, "--classes", "T1=left,T2=right", "--duration", 4)
    seconds, used = _repro(root)
    predict, _ = timed(root, *EEGOPS, "predict", "models:/baselines-imagery@champion", new / "S012R04.edf")
    unit = median(imports + _imports())
    print(f"An import: {unit:.1f} s")
    print(f"dvc repro: {seconds:.0f} s ({used:.0f} core-seconds), {seconds / unit:.1f} imports; the target is 12")
    print(f"predict: {predict:.1f} s, {predict / unit:.2f} imports; the target is 0.8")
    print(
        f"Disk: {_size(root) / 1e6:.0f} MB, {_size(root) / _size(recordings):.1f} times the recordings; the target is 4"
    )


def default(scratch: Path) -> None:
    """Print the core-minutes of the simulated studies."""
    for name in timed(REPO, "git", "ls-files", "-z")[1].split("\0")[:-1]:
        (scratch / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(REPO / name, scratch / name)
    timed(scratch, "git", "init")
    imports = _imports()
    seconds, used = _repro(scratch)
    unit = median(imports + _imports())
    print(f"An import: {unit:.1f} s")
    print(f"dvc repro: {seconds:.0f} s, {seconds / unit:.0f} imports, {used / 60:.1f} core-minutes; the target is 10")


def main() -> None:
    """Run one case."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=["tutorial", "default"])
    parser.add_argument("folder", type=Path, nargs="?")
    given = parser.parse_args()
    if given.case == "tutorial" and not (given.folder and (given.folder / "S012").is_dir()):
        sys.exit("Name the tutorial's folder, with S001 to S012 in it.")
    print(processor())
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        tutorial(scratch, given.folder) if given.case == "tutorial" else default(scratch)


if __name__ == "__main__":
    main()
