"""Stage `train`: audit every split, fit every fold, score and judge every run, and package the best models."""

import shutil
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from eegops.common.environment import say
from eegops.common.files import digest
from eegops.common.tables import write_csv
from eegops.common.workers import Compute, run_jobs
from eegops.config.configuration import Configuration
from eegops.evaluation.average import Average, score_average
from eegops.evaluation.confounds import fit_eye_probe, needs_eye_probe, probe_key, verdict_of
from eegops.evaluation.cross_validation import fit_jobs, train_fits
from eegops.evaluation.headline import Choice, Field, choose, fields_of, score_field
from eegops.evaluation.runs import Run, planned_runs
from eegops.evaluation.scoring import score_run
from eegops.registry.following import following
from eegops.registry.heading import Heading
from eegops.registry.packaging import package_model, parts_of
from eegops.results.audits import EyeProbe
from eegops.results.index import Index, ModelRuns
from eegops.results.layout import Layout
from eegops.results.plan import TrainPlan
from eegops.results.raw import read_source
from eegops.results.runs import CHOICES, read_run, write_run
from eegops.results.verdicts import Verdict


def _score(task: tuple[Run, str]) -> None:
    from eegops.evaluation.interpretation import Interpretation, interpret
    from eegops.reporting.run_figures import illustrate_run

    run, fingerprint = task
    record, tables = score_run(run)
    # Models that are tested on other subjects are shown with the run that tests them on their own.
    inside = Interpretation() if run.protocol.splitter.tests_other_subjects else interpret(run)
    with Layout(run.root).runs.building(run.name, fingerprint) as folder:
        write_run(folder, record.model_copy(update={"metrics": record.metrics | inside.counts}), tables)
        illustrate_run(record, tables, inside, folder)


def _fingerprint(plan: TrainPlan, run: Run) -> str:
    layout = Layout(run.root)
    fits = [layout.fits.content(name) for fold in run.folds for name in run.fit_names(fold)]
    job = run.job.model_dump(mode="json", exclude={"protocols": True, "experiment": {"search", "protocols", "budgets"}})
    data = read_source(run.root, run.job.dataset).hash, layout.tensors.content(run.tensor_name)
    survey = layout.epochs.content(run.job.dataset)
    return digest(plan.code.score, job, run.protocol.plain(), fits, data, survey, sorted(run.held_out))


def _complete(
    root: Path,
    plan: TrainPlan,
    compute: Compute,
    follow: Callable[[list[Heading]], None],
    runs: list[Run],
    titles: tuple[str, str],
) -> list[str]:
    """Fit and score what is missing or outdated of these runs, and return the names of their fits."""
    fits = fit_jobs(root, plan, runs)
    stale = [(task, mark) for task, mark in fits if not Layout(root).fits.is_fresh(task.name, mark)]
    marks, to_train = {task.name: mark for task, mark in fits}, {task.name for task, _ in stale}
    headings = [Heading.planned(run, marks) for run in runs] if stale else []
    follow([each for each in headings if any(name in to_train for own in each.folds.values() for name, _ in own)])
    train_fits(root, plan, stale, compute, titles[0])
    tasks = [(run, _fingerprint(plan, run)) for run in runs]
    run_jobs(
        _score, [(r, mark) for r, mark in tasks if not Layout(root).runs.is_fresh(r.name, mark)], compute, titles[1]
    )
    return list(marks)


def _derive(task: tuple[Field | Average, str]) -> None:
    from eegops.evaluation.interpretation import Interpretation
    from eegops.reporting.run_figures import illustrate_run

    made, fingerprint = task
    with Layout(made.runs[0].root).runs.building(made.name, fingerprint) as folder:
        if isinstance(made, Average):
            record, tables = score_average(made)
        else:
            record, tables, selection = score_field(made)
            write_csv(folder / CHOICES, selection.matches)
        write_run(folder, record, tables)
        illustrate_run(record, tables, Interpretation(), folder)


def _derive_all(root: Path, plan: TrainPlan, derived: Sequence[Field | Average], compute: Compute) -> None:
    """Make the runs that have no fits of their own."""
    runs, tasks = Layout(root).runs, []
    for each in derived:
        names = each.entrants.values() if isinstance(each, Field) else [run.name for run in each.runs]
        if not runs.is_fresh(each.name, mark := digest(plan.code.score, [runs.content(name) for name in names])):
            tasks.append((each, mark))
    run_jobs(_derive, tasks, compute)
    for each in derived:
        if len(each.runs) > 1:
            record = read_run(root, each.name)
            say(f"{record.model_name}, {record.protocol}: {record.settings.description}")


def _judge(
    root: Path, plan: TrainPlan, names: list[str], preferred: list[Run], compute: Compute
) -> tuple[dict[str, Verdict], dict[str, EyeProbe]]:
    """The verdict on each run, and the eye probes behind them. A study has one, from the first run that suits."""
    records = {name: read_run(root, name) for name in names}
    probed: dict[str, Run] = {}
    wanted = {record.model_name for record in records.values() if needs_eye_probe(record)}
    for each in preferred:
        evidence = records[each.name].evidence
        if each.model_name in wanted and evidence and evidence.near_eyes and not each.findings:
            probed.setdefault(each.model_name, each)
    probes = dict(zip(probed, run_jobs(partial(fit_eye_probe, plan), list(probed.values()), compute), strict=True))
    verdicts = {name: verdict_of(record, probes.get(record.model_name)) for name, record in records.items()}
    return verdicts, {probe_key(each, plan): probes[name] for name, each in probed.items()}


def _train(root: Path, compute: Compute, follow: Callable[[list[Heading]], None]) -> None:
    layout, plan = Layout(root), TrainPlan.of(root)
    complete = partial(_complete, root, plan, compute, follow)
    planned, studies = planned_runs(root, plan), defaultdict(list)
    for each in planned:
        studies[each.model_name].append(each)
    fits = complete(planned, ("Folds", "Runs"))
    fields = {name: fields_of(runs) for name, runs in studies.items()}
    _derive_all(root, plan, [field.average for own in fields.values() for field in own if field.average], compute)
    _derive_all(root, plan, [field for own in fields.values() for field in own], compute)

    chosen: dict[str, Choice] = {}
    for name, runs in studies.items():
        choice = choose(runs, fields[name][0].average if fields[name] else None)
        say(f"{name}: {choice.why if choice else 'no leak-free experiment can be registered'}")
        chosen |= {name: choice} if choice else {}
    finals = {name: choice.on_holdout() for name, choice in chosen.items()}
    extra = [run for final in finals.values() for run in final.runs if run.name not in {each.name for each in planned}]
    fits += complete(extra, ("Models", "Hold-out runs"))
    _derive_all(root, plan, [final.average for final in finals.values() if final.average], compute)

    names = []
    for name, runs in studies.items():
        names += [each.name for each in runs + fields[name]] + [each.name for each in extra if each.model_name == name]
        names += [field.average.name for field in fields[name] if field.average]
        names += [final.average.name] if (final := finals.get(name)) and final.average else []
    names = list(dict.fromkeys(names))
    preferred = [run for choice in chosen.values() for run in choice.runs] + planned
    verdicts, probes = _judge(root, plan, names, [r for r in preferred if not r.protocol.is_holdout] + planned, compute)
    models = {}
    for name, final in finals.items():
        own = (final.average or final.runs[0]).name
        parts = parts_of(root, own, final.runs)
        lead = next(run for run in (*chosen[name].runs, *final.runs) if run.job.name == parts[0].job.name)
        models[name] = ModelRuns(run=own, chosen=lead.name, headline=fields[name][0].name if fields[name] else own)
        package_model(plan, parts, models[name], verdicts[models[name].headline or own])
    Index(runs=names, models=models, verdicts=verdicts, eye_probes=probes).write(layout.index)
    for outputs, kept in ((layout.fits, fits), (layout.runs, names), (layout.models, list(chosen))):
        outputs.keep_only(kept)
    shutil.rmtree(layout.fits_under_way, ignore_errors=True)  # of fits that have left the plan


def run(root: Path) -> None:
    """Write results/fits, results/runs, results/models and their index."""
    params = Configuration(root).params
    with following(root, params.live_tracking) as follow:
        _train(root, params.compute, follow)
