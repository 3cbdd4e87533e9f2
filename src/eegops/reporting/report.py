"""Render the self-contained HTML report. Every value is escaped."""

import base64
from pathlib import Path

import jinja2
import pandas as pd

from eegops.reporting.sections import Section


def _percent(value: float | None) -> str:
    return "" if value is None or pd.isna(value) else f"{100 * value:.1f}"


def _embedded(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def render_report(sections: list[Section], passed_over: dict[str, str]) -> str:
    """The page, with a section for each study and dataset, and why other datasets were ``passed_over``."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("eegops.reporting", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": _percent, "embedded": _embedded}
    return environment.get_template("report.html").render(sections=sections, passed_over=passed_over)
