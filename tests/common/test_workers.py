import subprocess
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


FAILS_EARLY = """
import time
from eegops.common.workers import Compute, run_jobs
for size in (0, 0, 300_000):
    try:
        run_jobs(lambda job, large=bytes(size): time.sleep(0.002) or 1 / (job - 20), range(2000), Compute(workers=2))
    except ZeroDivisionError:
        print("failed")
"""


def test_a_failure_among_many_waiting_jobs_prints_no_traceback_of_the_pool():
    done = subprocess.run([sys.executable, "-c", FAILS_EARLY], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("failed\n" * 3, "")
