"""Stage `report`: the leaderboard, DVC's metrics and plots, and reports/index.html."""

import shutil
from collections import defaultdict
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from eegops.common.environment import say
from eegops.common.files import read_json, write_json, write_text
from eegops.common.store import Store
from eegops.common.tables import write_csv
from eegops.common.workers import run_jobs
from eegops.config.plan import read_plan
from eegops.config.recipes import read_params
from eegops.evaluation import figures, metrics, significance, summary_figures
from eegops.evaluation.report import render_report
from eegops.stages import audit, epoch, runs
from eegops.stages.register import read_registered
from eegops.stages.train import read_index

Record = dict[str, Any]
_NAMES = ["study", "dataset", "experiment", "protocol", "simulated", "audit"]
_SCORES = ["accuracy", "balanced_accuracy", "auroc", "ci_low", "ci_high", "chance", "n_test"]
_COMPARISON = [
    "study",
    "dataset",
    "protocol",
    "simulated",
    "first",
    "second",
    "difference",
    "n_trials",
    "n_units",
    "p",
    "p_holm",
]


def _per_class(record: Record) -> pd.DataFrame:
    def cell(key: str) -> str:
        scores = record["metrics"]
        spread = f" ± {100 * scores[f'sd_{key}']:.1f}" if f"sd_{key}" in scores else ""
        return f"{100 * scores[key]:.1f}{spread}" if key in scores else ""

    suffixes = metrics.metric_suffixes(record["classes"])
    columns = {
        f"{kind} (± SD over folds)": [cell(f"{kind.lower()}_{s}") for s in suffixes]
        for kind in ("Precision", "Recall", "F1")
    }
    return pd.DataFrame({"Class": record["classes"], **columns})


def _compare(records: list[Record], predictions: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Every pair of clean runs of one protocol, corrected over all these pairs of the dataset."""
    found = []
    for first, second in combinations([record for record in records if record["audit"] == "clean"], 2):
        if first["protocol"] == second["protocol"] and (
            test := significance.paired_test(predictions[first["name"]], predictions[second["name"]])
        ):
            found.append(
                {key: first[key] for key in _COMPARISON[:4]}
                | {"first": first["experiment"], "second": second["experiment"]}
                | test
            )
    table = pd.DataFrame(found, columns=_COMPARISON)
    return table.assign(p_holm=significance.holm(table["p"].tolist()))


def _tables(
    root: Path, records: list[Record], predictions: dict[str, pd.DataFrame], compared: pd.DataFrame
) -> list[tuple[str, pd.DataFrame]]:
    tables, by_name = [], {(record["experiment"], record["protocol"]): record for record in records}
    if len(compared):
        shown = compared.sort_values("p", kind="stable").assign(
            p=lambda t: t["p"].map("{:.3f}".format), p_holm=lambda t: t["p_holm"].map("{:.3f}".format)
        )
        names = {"difference": "first minus second", "n_trials": "trials", "p_holm": "p, Holm-corrected"}
        differing = (compared["p_holm"] <= 0.05).sum()
        title = f"Paired comparisons on the same folds: {differing} of {len(compared)} differ after correction"
        tables.append((title, shown.drop(columns=["study", "dataset", "simulated", "n_units"]).rename(columns=names)))
    for (experiment, protocol), record in by_name.items():
        label = figures.title_of(record).splitlines()[0]
        if (top := root / runs.FOLDER / record["name"] / "top_inputs.csv").exists():
            tables.append((f"The ten most distinct inputs: {label}", pd.read_csv(top)))
        if record["folds"][0]["subject"] and protocol != "inter-subject":
            own = predictions[record["name"]]
            table = summary_figures.subject_table(own)
            if (
                plain := by_name.get((experiment.removesuffix("-augmented"), protocol))
                if experiment.endswith("-augmented")
                else None
            ):
                shared = predictions[plain["name"]][lambda frame: frame["trial"].isin(own["trial"])]  # noqa: B023
                table["gain from augmentation"] = summary_figures.subject_accuracy(
                    own[own["trial"].isin(shared["trial"])]
                ) - summary_figures.subject_accuracy(shared)
            tables.append((f"Accuracy of each subject over folds: {label}", table.reset_index()))
    return tables


def _draw(
    root: Path, name: str, records: list[Record], predictions: dict[str, pd.DataFrame], chosen: Record | None
) -> list[Path]:
    """The figures of a section, in the order shown."""
    first, drawn = records[0], []
    data = first["dataset"] + " (simulated)" * first["simulated"]

    def place(what: str) -> Path:
        drawn.append(root / "reports" / "figures" / f"{name}.{what}.png")
        return drawn[-1]

    if chosen:
        for figure in ("confusion_matrix", "roc"):
            shutil.copyfile(root / runs.FOLDER / chosen["name"] / f"{figure}.png", place(figure))
        summary_figures.draw_calibration(predictions[chosen["name"]], figures.title_of(chosen), place("calibration"))
        shutil.copyfile(root / audit.FOLDER / name / "reliance.png", place("reliance"))
    main = {r["experiment"]: predictions[r["name"]] for r in records if r["protocol"] == first["protocol"]}
    summary_figures.draw_subjects(
        main,
        first["metrics"]["chance"],
        f"{first['protocol']}{' (LEAKY)' * (first['audit'] == 'leaky')}, {data}",
        place("subjects"),
    )
    for kind, record in {r["settings"]["representation"]["kind"]: r for r in reversed(records)}.items():
        tensor = Store((root / record["data"]["tensor_path"]).parent)
        if not summary_figures.draw_examples(
            tensor, f"Examples of {kind}, a column a plane\n{data}", place(f"examples-{kind}")
        ):
            drawn.pop()
    for record in records:
        if record["protocol"] == "inter-subject":
            serial = next(
                (
                    predictions[r["name"]]
                    for r in records
                    if (r["experiment"], r["protocol"]) == (record["experiment"], "serial")
                ),
                None,
            )
            matrix = summary_figures.inter_subject_matrix(predictions[record["name"]], serial)
            write_csv(
                root / "reports" / "plots" / f"{name}.{record['experiment']}.inter-subject.csv", matrix.reset_index()
            )
            summary_figures.draw_inter_subject(
                matrix,
                record["metrics"]["chance"],
                figures.title_of(record),
                place(f"{record['experiment']}.inter-subject"),
            )
        for figure in ("reconstructions", "filters"):
            if (source := root / runs.FOLDER / record["name"] / f"{figure}.png").exists() and record[
                "protocol"
            ] == first["protocol"]:
                shutil.copyfile(source, place(f"{record['experiment']}.{figure}"))
    return drawn


def _section(root: Path, plan: dict[str, Any], task: tuple[str, list[Record], dict[str, str] | None]) -> dict[str, Any]:
    name, records, model = task
    order = list(dict.fromkeys(record["experiment"] for record in records))
    records = sorted(records, key=lambda record: order.index(record["experiment"]))
    first, predictions = (
        records[0],
        {record["name"]: runs.read_predictions(root, record["name"]) for record in records},
    )
    chosen = next((record for record in records if model and record["name"] == model["chosen"]), None)
    footnotes: dict[str, dict[str, None]] = defaultdict(dict)
    stores = {(root / record["data"]["tensor_path"]).parent for record in records}
    stores |= set((root / epoch.FOLDER).glob(f"{first['dataset']}.*"))
    for record in records:
        record["per_class"] = _per_class(record)
        record["figures"] = [
            root / runs.FOLDER / record["name"] / f"{figure}.png" for figure in ("confusion_matrix", "roc")
        ]
        for text in [f"† Method: {caveat}" for caveat in record["caveats"]] + [
            "Training was cut by the budget (see each run)"
        ] * bool(record["cuts"]):
            footnotes[text][record["experiment"]] = None
        for finding in record["findings"]:
            footnotes[f"Leaky, because {finding}"][record["protocol"]] = None
    survey, compared = epoch.read_survey(root, first["dataset"])[0], _compare(records, predictions)
    notes = survey["notes"] + [note for store in sorted(stores) for note in read_json(store / "header.json")["notes"]]
    return {
        "name": name,
        **{key: first[key] for key in ("study", "dataset", "simulated")},
        **plan["studies"][first["study"]],
        **plan["datasets"][first["dataset"]],
        "survey": survey,
        "runs": records,
        "chosen": chosen,
        "registered": model["run"] if model else None,
        "controls": audit.read_audit(root, name)["controls"] if model else [],
        "footnotes": footnotes,
        "compared": compared,
        "figures": _draw(root, name, records, predictions, chosen),
        "tables": _tables(root, records, predictions, compared),
        "notes": list(dict.fromkeys(notes)),
    }


def _write_for_dvc(reports: Path, records: list[Record]) -> None:
    """A metrics file a run, so that `dvc metrics show` prints a row for each."""
    bars = []
    for record in records:
        scores = {key: round(record["metrics"][key], 4) for key in ("accuracy", "ci_low", "ci_high", "chance")}
        write_json(reports / "metrics" / f"{record['name']}.json", scores | {key: record[key] for key in _NAMES[4:]})
        bars.append({"run": figures.title_of(record).replace("\n", ", "), **scores})
    write_json(reports / "plots" / "scores.json", bars)


def run(root: Path) -> None:
    """Write reports/."""
    index, run_ids, reports = read_index(root), read_registered(root)["runs"], root / "reports"
    records = [runs.read_run(root, name) | {"name": name} for name in index["runs"]]
    rows = [
        [r[key] for key in _NAMES] + [r["metrics"].get(key) for key in _SCORES] + [run_ids[r["name"]]] for r in records
    ]
    write_csv(
        reports / "leaderboard.csv", pd.DataFrame(rows, columns=[*_NAMES, *_SCORES, "run_id"]).astype({"n_test": int})
    )
    for folder in ("figures", "plots", "metrics"):
        shutil.rmtree(reports / folder, ignore_errors=True)
        (reports / folder).mkdir()
    _write_for_dvc(reports, records)
    grouped: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        grouped[f"{record['study']}-{record['dataset']}"].append(record)
    tasks = [(name, own, index["models"].get(name)) for name, own in grouped.items()]
    sections = run_jobs(
        partial(_section, root, read_plan(root, "report")), tasks, read_params(root).compute.on_this_machine()
    )
    write_csv(reports / "comparisons.csv", pd.concat([section["compared"] for section in sections]))
    write_text(reports / "index.html", render_report(sections))
    say("Wrote reports/index.html and reports/leaderboard.csv")
