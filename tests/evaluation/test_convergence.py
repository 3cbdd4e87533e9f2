import pandas as pd
import pytest

from eegops.evaluation.convergence import cut_short
from eegops.results.fits import FitRecord
from support import TO_REGISTER, make_project, run_stages


@pytest.mark.parametrize(
    ("losses", "epochs", "expected"),
    [
        ([0.7, 0.6, 0.5, 0.45], 4, True),
        ([0.7], 1, True),
        ([0.7, 0.6, 0.5, 0.45], 50, False),  # a callback stopped it
        ([0.7, 0.5, 0.45, 0.46], 4, False),
        ([0.7, 0.5, 0.45, 0.4499], 4, False),
        ([], 100, False),  # a solver
    ],
)
def test_a_fit_is_cut_short_if_its_epochs_ran_out_while_it_improved(losses, epochs, expected):
    assert cut_short(FitRecord(curves={"val_loss": losses} if losses else {}), epochs) == expected


def test_it_is_said_wherever_the_score_stands(tmp_path):
    experiments = {"mlp": {"training": {"epochs": 3}}, "solved": {"extends": "mlp", "network": {"kind": "majority"}}}
    root = make_project(tmp_path, recipe={"experiments": experiments, "protocols": {"cross-subject": {"run_folds": 1}}})
    run_stages(root, (*TO_REGISTER, "audit", "report"))
    board = pd.read_csv(root / "reports/leaderboard.csv").query("protocol != 'holdout'").set_index("experiment")
    assert board["fits_cut_short"].to_dict() == {"mlp": 1, "solved": 0, "selected": 1}
    assert board["reason"].str.contains("cut short").tolist() == [True, False, True]
    for file in ("reports/index.html", "results/models/toy-toy/card.md"):
        assert "cut short" in (root / file).read_text()
