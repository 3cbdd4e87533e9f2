"""A result is made again when any code behind it changes, and not when other code does."""

import sys
from importlib import import_module
from pathlib import Path

import pytest

from eegops.common.imports import PACKAGE
from eegops.config.code import module_files
from support import MLP, make_project, modified, run_stages


def hashed(module):
    return {file.relative_to(PACKAGE).as_posix() for file in module_files(module)}


def test_every_file_that_a_stage_runs_is_in_its_hash(tmp_path):
    root = make_project(tmp_path, recipe={"protocols": {"cross-subject": {"run_folds": 1}}})
    run_stages(root, ["plan"])
    for stage in ("fetch", "epoch", "represent", "train", "audit", "register", "report"):
        import_module(f"eegops.stages.{stage}")
        called = set()
        sys.settrace(lambda frame, *_, called=called: called.add(frame.f_code.co_filename))
        try:
            run_stages(root, [stage])
        finally:
            sys.settrace(None)
        ours = {Path(file).relative_to(PACKAGE).as_posix() for file in called if file.startswith(str(PACKAGE))}
        assert f"stages/{stage}.py" in ours
        assert ours - hashed(f"stages.{stage}") <= {"representations/band_power.py", "models/mlp.py"}, stage


@pytest.mark.parametrize(
    ("module", "needed", "unneeded"),
    [
        ("stages.audit", "evaluation/permutations.py", "registry/logging.py"),
        ("stages.represent", "datasets/recording.py", "representations/itpc.py"),
        ("stages.epoch", "datasets/readers/uci.py", "training/fit.py"),
        ("stages.train", "evaluation/metrics/auroc.py", "reporting/report.html"),
        ("stages.report", "reporting/report.html", "registry/logging.py"),
        ("evaluation.fitting", "training/modules.py", "reporting/figures.py"),
        ("evaluation.fitting", "models/layers.py", "datasets/readers/devices.py"),
        ("representations.scalp_images", "datasets/channels.py", "representations/ssfi.py"),
    ],
)
def test_what_a_hash_covers(module, needed, unneeded):
    assert (PACKAGE / unneeded).is_file()
    assert needed in hashed(module) and unneeded not in hashed(module)


def test_editing_what_a_users_class_imports_rebuilds_just_its_results(tmp_path):
    own = MLP | {"representation": {"kind": "imports_helper:Own"}}
    root = make_project(tmp_path, recipe={"experiments": {"own": own}}, params={"compute": {"workers": 2}})
    (root / "pipelines/imports_helper.py").write_text(
        "import eegops\nfrom its_helper import spread\n"
        "class Own(eegops.Representation):\n    def transform(self, epochs, signals): return spread(epochs)\n"
    )
    built = []
    for function in ("std", "var"):
        (root / "pipelines/its_helper.py").write_text(f"def spread(epochs): return epochs.{function}(axis=-1)\n")
        run_stages(root, ("plan", "fetch", "epoch", "represent"))
        built.append(modified(root / "data/tensors"))
    assert [name.split(".")[1] for name in built[0] if built[0][name] != built[1][name]] == ["imports_helper-Own"]
