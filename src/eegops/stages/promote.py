"""Judge the challengers of a project, and write the decisions to reports/promotion.md and .json."""

from dataclasses import asdict
from pathlib import Path

import pandas as pd

from eegops.common.files import write_json, write_text
from eegops.config.recipes import find_user_networks, read_params
from eegops.registry.card import markdown_text
from eegops.registry.loading import find_version
from eegops.registry.promotion import Decision, promote
from eegops.registry.tracking import open_store
from eegops.stages.epoch import read_survey
from eegops.stages.fetch import read_source
from eegops.stages.train import read_index

FORMAT_VERSION = 1


def _summary(decisions: list[Decision]) -> str:
    lines = ["# Retraining", "", "Scores are balanced accuracy on held-out trials that neither model has seen.", ""]
    lines += [
        "| Model | Champion | Challenger | Chance | Hold-out | Decision | Reason |",
        "|---|---|---|---|---|---|---|",
    ]
    for decision in decisions:
        scores = decision.scores
        cells = [
            decision.name,
            *(
                f"v{number}" + (f": {scores[side]:.1%}" if scores else "") if number else "none"
                for side, number in (("champion", decision.champion), ("challenger", decision.challenger))
            ),
            f"{scores['chance']:.1%}" if scores else "",
            f"{scores['n_trials']} trials of {scores['n_subjects']} subjects" if scores else "",
            "promoted" if decision.promoted else "rejected" if decision.challenger else "unchanged",
            decision.reason,
        ]
        lines.append(f"| {' | '.join(map(markdown_text, cells))} |")
    return "\n".join(lines) + "\n"


def promote_challengers(root: Path, uris: list[str]) -> str:
    """Judge these models' challengers, or the versions that they name; by default those of every model."""

    def data(dataset: str) -> tuple[Path, list[str], pd.DataFrame]:
        survey, trials = read_survey(root, dataset)
        return root / read_source(root, dataset)["path"], survey["files"], trials

    find_user_networks(root)
    rule, decisions = read_params(root).promotion, []
    with open_store() as client:
        for uri in uris or read_index(root)["models"]:
            version = find_version(client, uri)
            named = uri.removeprefix("models:/") != version.name
            decisions.append(promote(client, version.name, data, rule, version if named else None))
    write_json(
        root / "reports" / "promotion.json", {"version": FORMAT_VERSION, "decisions": list(map(asdict, decisions))}
    )
    write_text(root / "reports" / "promotion.md", summary := _summary(decisions))
    return summary
