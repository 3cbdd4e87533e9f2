"""The pool of local worker processes. All that eegops knows of loky's insides is here."""

import os
import queue
import threading
import time
from contextlib import suppress
from typing import Any

from joblib.externals.loky import BrokenProcessPool, get_reusable_executor, process_executor

from eegops.common.environment import collect_garbage_seldom

__all__ = ["BrokenProcessPool", "abort", "process_pool"]

ALLOWED_GROWTH_BYTES = 4e9


def _start_worker(parent: int) -> None:
    # loky takes 300 MB of growth for a leak and restarts the worker; importing torch is more than that.
    # It has no public setting for this.
    process_executor._MAX_MEMORY_LEAK_SIZE = ALLOWED_GROWTH_BYTES
    collect_garbage_seldom()

    def end_with_parent() -> None:
        """So that the worker of a killed run cannot race the next run."""
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def process_pool(workers: int, variables: dict[str, str]) -> Any:
    """An executor whose processes start with these environment variables, and stay for later jobs."""
    return get_reusable_executor(
        workers, timeout=600, initializer=_start_worker, initargs=(os.getpid(),), env=variables
    )


def abort(pool: Any) -> None:
    """Kill the workers. loky would then look for the jobs that still wait, and print a traceback of its own."""
    with suppress(queue.Empty):
        while True:
            pool._work_ids.get_nowait()
    pool.shutdown(wait=True, kill_workers=True)
