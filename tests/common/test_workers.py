import sys

import pytest

from eegops import EegopsError
from eegops.common import workers
from eegops.common.imports import package_hash
from eegops.common.plugins import own_class, use_own_code
from eegops.common.workers import Compute, run_jobs


def test_a_worker_that_outlives_an_edit_or_a_project_runs_the_new_code(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for project, answer in (("a", "first"), ("a", "edited"), ("b", "another project")):
        (tmp_path / project).mkdir(exist_ok=True)
        (tmp_path / project / "edited_network.py").write_text(f"class Net:\n    answer = {answer!r}\n")
        use_own_code(tmp_path / project)
        answers = run_jobs(
            lambda _: own_class("edited_network:Net", object, "", "").answer, range(4), Compute(workers=2)
        )
        assert answers == [answer] * 4


def test_a_dask_worker_with_another_eegops_refuses_the_job():
    assert workers._with_same_code(abs, package_hash(), -1) == 1
    with pytest.raises(EegopsError, match="another version of eegops.*restart"):
        workers._with_same_code(abs, "upgraded", -1)
