"""The gate's decisions, as a Markdown table."""

from eegops.common.text import markdown_text
from eegops.results.promotion import Decision


def promotion_summary(decisions: list[Decision]) -> str:
    """A row a model."""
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
