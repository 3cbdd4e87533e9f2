"""Have runs shown in MLflow while they train.

A process of its own does that, from the files that the fits write. So training never waits for the store, and a run
whose stage is killed is still marked so.
"""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from eegops.registry.heading import Heading

PATIENCE_SECONDS = 30


@contextmanager
def following(root: Path, enabled: bool) -> Iterator[Callable[[list[Heading]], None]]:
    """Yield a function to call with the runs that are about to train."""
    follower: subprocess.Popen[str] | None = None

    def send(message: object) -> None:
        if follower and follower.stdin:
            with suppress(OSError):
                print(json.dumps(message), file=follower.stdin, flush=True)

    def follow(headings: list[Heading]) -> None:
        nonlocal follower
        if enabled and headings:
            command = [sys.executable, "-P", "-m", "eegops.registry.follower"]
            follower = follower or subprocess.Popen(command, cwd=root, stdin=subprocess.PIPE, text=True)
            send([heading.plain() for heading in headings])

    status = "KILLED"
    try:
        yield follow
        status = "FINISHED"
    except Exception:
        status = "FAILED"
        raise
    finally:
        send(status)
        if follower:
            try:
                follower.communicate(timeout=PATIENCE_SECONDS)
            except subprocess.TimeoutExpired:  # `register` logs what is missing
                follower.kill()
                follower.wait()
