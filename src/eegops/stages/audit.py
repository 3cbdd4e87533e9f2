"""Stage `audit`: the controls of each registered experiment, and what its model relies on."""

from functools import partial
from pathlib import Path

from eegops.common.environment import say
from eegops.common.files import digest
from eegops.common.tables import write_csv
from eegops.common.workers import Compute, run_jobs
from eegops.config.configuration import Configuration
from eegops.evaluation.audit import run_controls
from eegops.evaluation.reliance import held_out_reliance
from eegops.evaluation.runs import Run, planned_runs
from eegops.results import audits
from eegops.results.index import read_index
from eegops.results.layout import Layout
from eegops.results.plan import AuditPlan, TrainPlan


def _audit(plan: TrainPlan, compute: Compute, task: tuple[Run, str | None, str]) -> None:
    from eegops.registry.predictor import open_predictor
    from eegops.reporting.reliance_figure import draw_reliance

    chosen, headline, fingerprint = task
    layout = Layout(chosen.root)
    model = open_predictor(layout.models / chosen.model_name)
    model.classify.hardware = plan.hardware
    with layout.audits.building(chosen.model_name, fingerprint) as folder:
        run_controls(chosen, plan, compute, headline=headline).write(folder / audits.FILE)
        table, count = held_out_reliance(chosen, model.classify)
        write_csv(folder / audits.RELIANCE_TABLE, table)
        title = f"{model.package.experiments[0].record.title}, {count} held-out examples"
        draw_reliance(table, title, folder / audits.RELIANCE_FIGURE)


def run(root: Path) -> None:
    """Write results/audits/."""
    layout, plan, compute = Layout(root), TrainPlan.of(root), Configuration(root).params.compute
    by_name, models = {each.name: each for each in planned_runs(root, plan)}, read_index(root).models
    marks = {name: digest(AuditPlan.of(root).code, layout.models.content(name)) for name in models}
    stale = [
        (by_name[models[name].chosen], models[name].headline, mark)
        for name, mark in marks.items()
        if not layout.audits.is_fresh(name, mark)
    ]
    run_jobs(partial(_audit, plan, compute), stale, compute, "Controls")
    layout.audits.keep_only(models)
    for name in models:
        if warned := [found.name.lower() for found in audits.read_audit(root, name).controls if found.warning]:
            say(f"{name}: the report warns about {', '.join(warned)}")
