"""Stage `epoch`: survey each dataset, then clean and cut its recordings in each way that is needed."""

from functools import partial
from pathlib import Path

from eegops.common.environment import say
from eegops.common.errors import condensed
from eegops.common.files import digest
from eegops.common.workers import run_jobs
from eegops.config.params import read_params
from eegops.datasets.epoching import write_epochs
from eegops.datasets.survey import survey_dataset
from eegops.results.epochs import read_survey, write_survey
from eegops.results.layout import Layout
from eegops.results.plan import EpochPlan
from eegops.results.raw import raw_folder, read_source

_NOTES_SHOWN = 6


def _survey(root: Path, plan: EpochPlan, task: tuple[str, str]) -> list[str]:
    survey = survey_dataset(raw_folder(root, task[0]), plan.datasets[task[0]])
    with Layout(root).epochs.building(*task) as folder:
        write_survey(survey, folder)
    return survey.notes


def _cut(root: Path, plan: EpochPlan, task: tuple[str, str]) -> list[str]:
    spec = plan.epochs[task[0]]
    raw, dataset, survey = raw_folder(root, spec.dataset), plan.datasets[spec.dataset], read_survey(root, spec.dataset)
    with Layout(root).epochs.building(*task) as folder:
        return write_epochs(raw, dataset, survey, spec.cut, spec.cleaning, folder, f"dataset {spec.dataset}")


def build(root: Path, plan: EpochPlan) -> None:
    """Make the surveys and epochs that are missing or outdated."""
    outputs, compute = Layout(root).epochs, read_params(root).compute
    surveys = {name: digest(plan.code, d.plain(), read_source(root, name).hash) for name, d in plan.datasets.items()}
    epochs = {name: digest(surveys[spec.dataset], spec.model_dump(mode="json")) for name, spec in plan.epochs.items()}
    for title, fingerprints, make in (("Surveys", surveys, _survey), ("Epochs", epochs, _cut)):
        stale = [task for task in fingerprints.items() if not outputs.is_fresh(*task)]
        for (name, _), notes in zip(stale, run_jobs(partial(make, root, plan), stale, compute, title), strict=True):
            notes = condensed(notes)
            for note in sorted(notes, key=lambda text: "left out" not in text)[:_NOTES_SHOWN]:
                say(f"{name}: {note}")
            if len(notes) > _NOTES_SHOWN:
                say(f"{name}: {len(notes) - _NOTES_SHOWN} more notes are in {outputs.folder}/{name}/ and in the report")


def run(root: Path) -> None:
    """Write data/epochs/."""
    plan = EpochPlan.of(root)
    build(root, plan)
    Layout(root).epochs.keep_only([*plan.datasets, *plan.epochs])
