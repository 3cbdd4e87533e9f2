import pandas as pd

from support import MLP, TO_REGISTER, make_project, run_stages


def test_the_report_goes_by_kinds_not_by_the_names_that_a_user_chose(tmp_path):
    augmented = MLP | {"training": MLP["training"] | {"augment": {"per_label": 10}}, "protocols": ["forward"]}
    recipe = {
        "protocols": {"forward": {"kind": "serial"}, "strangers": {"kind": "inter-subject"}},
        "defaults": {"protocols": ["forward", "strangers"]},
        "experiments": {"more-trials": augmented, "mlp-augmented": MLP | {"protocols": ["forward"]}},
    }
    run_stages(root := make_project(tmp_path, {"simulate": {"subjects": 2}}, recipe), (*TO_REGISTER, "audit", "report"))
    matrix = pd.read_csv(root / "reports/plots/toy-toy.mlp.strangers.csv", index_col=0)
    assert matrix.shape == (2, 2) and matrix.notna().all(axis=None)
    tables = (root / "reports/index.html").read_text().split("Accuracy of each subject over folds: ")[1:]
    has_gain = {table.partition("<")[0]: "gain from augmentation" in table for table in tables}
    assert {run: shown for run, shown in has_gain.items() if not run.endswith("holdout")} == {
        "selected, forward": False,
        "mlp, forward": False,
        "more-trials, forward": True,
        "mlp-augmented, forward": False,
    }
