"""`eegops repro`."""

from pathlib import Path

from eegops.project.dvc import match_scm, run_dvc
from eegops.registry.tracking import holds_runs
from eegops.results.index import read_registered
from eegops.results.layout import Layout
from eegops.stages.fetch import mirror_changed


def reproduce(root: Path) -> None:
    """`dvc repro`, and what DVC cannot see: a mirror that changed, and runs that the store has lost."""
    match_scm(root)
    if any(mirror_changed(root, entry.name) for entry in Layout(root).raw.path.glob("*")):
        run_dvc(root, "repro", "plan")
        run_dvc(root, "repro", "--force", "--single-item", "fetch")
    run_dvc(root, "repro")
    if not holds_runs(list(read_registered(root).runs.values())):
        run_dvc(root, "repro", "--force", "--downstream", "register")
