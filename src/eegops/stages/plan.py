"""Stage `plan`: check the settings and tell each later stage its share of them."""

from pathlib import Path

from eegops.common.environment import say
from eegops.config.plan import write_plan


def run(root: Path) -> None:
    """Write data/plan/."""
    jobs = write_plan(root)
    names = dict.fromkeys(f"{job.dataset}{' (simulated)' * job.simulated}" for job in jobs)
    say(f"{len(jobs)} experiments on {', '.join(names)}")
