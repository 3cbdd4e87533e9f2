"""The model card."""

import re
from typing import Any

from eegops.common.errors import some

MODEL_FORMAT_VERSION = 1


def markdown_text(text: object) -> str:
    """A user's text, unable to act as Markdown or HTML."""
    return re.sub(r"([\\`*_\[\]<>|#&])", r"\\\1", " ".join(str(text).split()))


def _score_row(title: str, scores: dict[str, float]) -> str:
    return (
        f"| {title} | {scores['accuracy']:.1%} | {scores['ci_low']:.1%} to {scores['ci_high']:.1%} "
        f"| {scores['chance']:.1%} | {scores['balanced_accuracy']:.1%} | {scores['n_test']:.0f} |"
    )


def model_card(model: dict[str, Any]) -> str:
    """Markdown that says what a packaged model is, what it saw, and what it is worth."""
    record, signals, text = model["record"], model["signals"], markdown_text
    data, scores, unit = record["data"], record["metrics"], model["unit"]
    members = len(next(iter(model["members"].values())))
    fit = f"an ensemble of {members} fits" if members > 1 else "one fit"
    limits = [
        "**This is not a medical device.** Do not use it to diagnose or treat anyone.",
        "It was trained on **simulated** signals, and says nothing about real EEG." * record["simulated"],
        "Its hold-out interval includes chance." * (scores["ci_low"] <= scores["chance"]),
        "Each subject has a model of their own; it cannot label anyone else." * (unit == "trial"),
        "It has not been tested with another device, montage, task or population.",
        f"The `{record['budget']}` budget cut its training: {'; '.join(record['cuts'])}." * bool(record["cuts"]),
        *(f"Method: {caveat}." for caveat in record["caveats"]),
    ]
    rows = [_score_row("This model, on the hold-out", scores)]
    if model["chosen_by"]["protocol"] != record["protocol"]:
        rows.append(_score_row(f"Its experiment, {model['chosen_by']['protocol']}", model["chosen_by"]["metrics"]))
    lines = [
        f"# {model['name']}{' (simulated)' * record['simulated']}",
        "",
        f"Experiment `{record['experiment']}` of the study `{record['study']}`: "
        f"{fit}{' for each subject' * (unit == 'trial')}, chosen by validation score. Classes: "
        f"{text(', '.join(record['classes']))}.",
        "",
        "## Scores",
        "",
        "| Test rows | Accuracy | 95% interval | Chance | Balanced accuracy | Rows |",
        "|---|---|---|---|---|---|",
        *rows,
        "",
        "## Data",
        "",
        f"- Dataset: `{record['dataset']}`, {data['n_subjects']} subjects, "
        f"{data['n_files']} files ({data['origin']}). {text(model['dataset']['credit'])}",
        f"- Raw data: {text(data['raw_path'])}, hash `{data['raw_hash']}`",
        f"- Tensor: {text(data['tensor_path'])}, hash `{data['tensor_hash']}`",
        f"- Input: {signals['n_times']} samples at {signals['sfreq']:g} Hz, in µV, "
        f"of {text(', '.join(signals['channels']))}",
        "",
        "## Protocol and audit",
        "",
        f"- Protocol: `{record['protocol']}`. Leakage audit: {record['audit']}.",
        f"- Trained and validated on {len(model['seen'])} {unit}s: {text(some(model['seen'], 8))}",
        f"- Held out, {len(model['held_out'])} {unit}s: {text(some(model['held_out'], 8))}",
        "- model.json, beside this card, lists them all.",
        "",
        "## Limits",
        "",
        *(f"- {limit}" for limit in limits if limit),
    ]
    return "\n".join(lines) + "\n"
