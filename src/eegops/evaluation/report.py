"""Render the self-contained HTML report. Every value is escaped."""

import base64
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd


def _percent(value: float | None, signed: bool = False) -> str:
    return "" if value is None or pd.isna(value) else f"{100 * value:{'+' * signed}.1f}"


def _embedded(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def render_report(sections: list[dict[str, Any]]) -> str:
    """The page, with a section for each study and dataset."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("eegops.evaluation", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": _percent, "embedded": _embedded}
    return environment.get_template("report.html").render(sections=sections)
