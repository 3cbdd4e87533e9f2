"""Package the hold-out fit of a chosen experiment as a model."""

import shutil

import numpy as np

from eegops.common.files import digest
from eegops.evaluation.runs import Run
from eegops.protocols.provenance import trials_behind
from eegops.registry.stored_code import store_own_code
from eegops.reporting.card import model_card
from eegops.results.fits import weights_file
from eegops.results.index import ModelRuns
from eegops.results.layout import Layout
from eegops.results.models import ChosenBy, ModelPackage, weights_name, write_package
from eegops.results.plan import TrainPlan
from eegops.results.runs import read_run
from eegops.results.verdicts import Verdict


def package_model(plan: TrainPlan, final: Run, runs: ModelRuns, verdict: Verdict) -> None:
    """Write everything that prediction needs, and the model card, unless they are up to date."""
    root, layout, dataset = final.root, Layout(final.root), plan.datasets[final.job.dataset]
    chosen, headline = (read_run(root, name) for name in (runs.chosen, runs.headline or runs.chosen))
    made_of = [layout.runs.content(name) for name in (final.name, chosen.name, headline.name)]
    fingerprint = digest(made_of, dataset.plain(), plan.code.score, verdict.plain())
    if layout.models.is_fresh(final.model_name, fingerprint):
        return
    record, tensor = read_run(root, final.name), final.tensor()
    seen = np.unique(np.concatenate([fold.seen for fold in final.folds]))
    subjects = set(tensor.rows["subject"].iloc[seen])
    with layout.models.building(final.model_name, fingerprint) as folder:
        members: dict[str | None, list[str]] = {}
        for index, fold in enumerate(record.folds):
            for member, fit in enumerate(fold.fits):
                weights = weights_file(root, fit)
                members.setdefault(fold.subject, []).append(file := weights_name(index, member, weights.suffix))
                shutil.copyfile(weights, folder / file)
        package = ModelPackage(
            name=final.model_name,
            run=final.name,
            record=record,
            chosen_by=ChosenBy(protocol=chosen.protocol, metrics=chosen.metrics),
            headline=ChosenBy(protocol=headline.protocol, metrics=headline.metrics),
            verdict=verdict,
            dataset=dataset,
            signals=tensor.signals,
            members=members,
            unit=final.holdout_unit,
            seen=sorted(trials_behind(tensor.rows, seen) if final.holdout_unit == "trial" else subjects),
            seen_subjects=sorted(subjects),
            held_out=sorted(final.held_out),
        )
        store_own_code(package, folder)
        write_package(folder, package, model_card(package))
