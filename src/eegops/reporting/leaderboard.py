"""The leaderboard, and DVC's metrics and plots."""

import pandas as pd

from eegops.common.files import write_json
from eegops.common.tables import write_csv
from eegops.results.layout import Reports
from eegops.results.runs import RunRecord

_NAMES = ["study", "dataset", "experiment", "protocol", "simulated", "audit"]
_SCORES = ["accuracy", "balanced_accuracy", "auroc", "ci_low", "ci_high", "chance", "n_test"]


def write_leaderboard(reports: Reports, records: list[RunRecord], run_ids: dict[str, str]) -> None:
    """A row a run."""
    rows = [
        [*(getattr(record, key) for key in _NAMES), *map(record.metrics.get, _SCORES), run_ids[record.name]]
        for record in records
    ]
    write_csv(reports.leaderboard, pd.DataFrame(rows, columns=[*_NAMES, *_SCORES, "run_id"]).astype({"n_test": int}))


def write_for_dvc(reports: Reports, records: list[RunRecord]) -> None:
    """A metrics file a run, so that `dvc metrics show` prints a row for each."""
    bars = []
    for record in records:
        scores = {key: round(record.metrics[key], 4) for key in ("accuracy", "ci_low", "ci_high", "chance")}
        marks = {"simulated": record.simulated, "audit": record.audit}
        write_json(reports.metrics / f"{record.name}.json", scores | marks)
        bars.append({"run": f"{record.label}, {record.data_label}", **scores})
    write_json(reports.plots / "scores.json", bars)
