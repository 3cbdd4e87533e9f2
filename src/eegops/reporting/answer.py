"""A study's answer in plain words, and what to try next."""

from dataclasses import dataclass

from eegops.common.errors import some
from eegops.results import audits
from eegops.results.audits import Control
from eegops.results.runs import RunRecord
from eegops.results.verdicts import Verdict

_FOR_CONTROLS = {
    audits.EYES: "Run again without the channels around the eyes: add `exclude: [eyes]` under `epochs` in "
    "the dataset's file. In new recordings, keep the gaze fixed and the cue in the middle.",
    audits.TIME: "Record the classes in a mixed order, or leave out the class that always comes first.",
    audits.IDENTITY: "Give each person every class about equally often, or test across subjects.",
    audits.OVERLAP: "Use a protocol that keeps the windows of a trial together, such as `cross-subject`.",
    audits.UNITS: "Add people, or record each class several times. Remove the copies that the notes name.",
}


@dataclass(frozen=True)
class Answer:
    """One sentence that answers "does it work?", and the ``steps`` to take. Text between backticks is code."""

    sentence: str
    steps: list[str]


def _sentence(record: RunRecord, verdict: Verdict) -> str:
    split = record.settings.split
    where = "in people whom the model has not seen" if split.claims_new_people else "in other trials of the same people"
    where = where if record.data.people_known else "in other trials of these recordings"
    classes = " and ".join(record.classes) if len(record.classes) == 2 else f"{some(record.classes, 6)}"
    return {
        "above-chance": f"Yes: the classes {classes} can be told apart {where}.",
        "within-chance": f"Not so far: the classes {classes} could not be told apart {where}.",
        "doubtful": f"Unclear: this score does not show that the classes {classes} can be told apart {where}.",
    }[verdict.name]


def _without_an_effect(record: RunRecord) -> list[str]:
    steps = ["Look at the data below: are the classes, the epochs' timing and the channels what you expect?"]
    if record.settings.split.claims_new_people and "subject_accuracy" not in record.metrics:
        steps.append("Try a model for each person: set `per_subject: true` in the dataset's file.")
    return [*steps, "Add people or trials. The interval shows how large an effect could still be hidden."]


def answer_of(record: RunRecord | None, verdict: Verdict | None, controls: list[Control]) -> Answer:
    """From a study's headline run, if it has one, and that run's controls."""
    if record is None or verdict is None:
        return Answer("There is no answer, as no experiment had a leak-free split.", ["Use a clean protocol."])
    if record.simulated:
        steps = ["These signals are simulated, so they say nothing about EEG. Add your own with `eegops add FOLDER`."]
        return Answer(_sentence(record, verdict), steps)
    steps = []
    if verdict.name == "doubtful":
        steps = [_FOR_CONTROLS[each.name] for each in controls if each.warning and each.name in _FOR_CONTROLS]
        steps = steps or ["Remove the cause that is named above, and run again."]
    elif verdict.name == "within-chance":
        steps = _without_an_effect(record)
    if record.metrics.get("fits_cut_short"):
        steps.append("Some fits were still improving. Train for longer: `make repro BUDGET=paper`.")
    if verdict.trusted:
        uri = f"models:/{record.model_name}@champion"
        steps.append(f"Label a new recording: `eegops predict {uri} FILE`.")
        if record.settings.split.unseen_subjects and "subject_accuracy" not in record.metrics:
            steps.append(f"Fit it to one new person: `eegops adapt {uri} FILE --subject NAME`.")
        steps.append(f"Search for better settings: `make tune STUDY={record.study} DATASET={record.dataset}`.")
    return Answer(_sentence(record, verdict), steps)
