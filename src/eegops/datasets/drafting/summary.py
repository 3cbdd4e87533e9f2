"""What `eegops add` says that it found."""

from eegops.common.errors import condensed, counted, some
from eegops.common.files import natural_order
from eegops.datasets.drafting import Draft
from eegops.datasets.drafting.design import fewest_trials

_MOST_NOTES = 12


def _epochs(draft: Draft) -> str:
    cut = draft.dataset.epochs
    start = f" from {cut.start:g} s on" if cut.start else ""
    if cut.window:
        return (
            f"windows of {cut.window:g} s, over {f'{cut.duration:g} s' if cut.duration else 'all'} of each trial{start}"
        )
    return f"one of {cut.duration:g} s a trial{start}" if cut.duration else "a row each"


def _testing(draft: Draft) -> str:
    dataset = draft.dataset
    if dataset.people_known and not dataset.per_subject:
        return "on unseen people"
    how = (
        "on each person's other trials" if dataset.people_known else "on other trials, which may be of the same people"
    )
    fewest = fewest_trials(draft.survey.trials)
    return how + (
        f"; but with {counted(fewest, 'trial')} of a class, there may be too few to split" if fewest < 4 else ""
    )


def summarise(draft: Draft) -> list[str]:
    """Lines of a heading and its text."""
    survey, trials = draft.survey, draft.survey.trials
    people = sorted(trials["subject"].unique(), key=natural_order)
    sessions = trials[trials["session"] != ""].groupby(["subject", "session"]).ngroups
    counts = trials["label"].value_counts()
    notes = condensed(draft.left_out + survey.notes)
    left_out, problems = [n for n in notes if "left out" in n], [n for n in notes if "left out" not in n]
    found = {
        "people": [f"{len(people)}: {some(people, 8)}" if draft.dataset.people_known else "unknown"],
        "sessions": [f"{sessions or 'none named'}, in {counted(len(survey.files), 'file')}"],
        "trials": [some((f"{name} x {counts[name]}" for name in survey.classes), 20)],
        "channels": [f"{len(survey.channels)}: {some(survey.channels, 32)}"],
        "rate": [f"{survey.sfreq:g} Hz"],
        "epochs": [_epochs(draft)],
        "tested": [_testing(draft)],
        "guessed": draft.guesses,
        "left out": left_out[:_MOST_NOTES],
        "problem": problems[:_MOST_NOTES],
    }
    lines = [f"{heading:9} {' '.join(text.split())}" for heading, texts in found.items() for text in texts]
    if more := len(notes) - len(found["left out"]) - len(found["problem"]):
        lines.append(f"{counted(more, 'more note')} will be in the report")
    return lines
