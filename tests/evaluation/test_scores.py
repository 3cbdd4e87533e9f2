import numpy as np
import pytest
import torch
from scipy import stats
from sklearn import metrics as reference
from statsmodels.stats.multitest import multipletests
from torchmetrics.functional.classification import multiclass_calibration_error

from eegops.evaluation import metrics, significance
from eegops.evaluation.interpretation import maximise_filters
from eegops.evaluation.intervals import interval
from eegops.evaluation.predictions import decide
from eegops.models import build_network
from support import make_rows


def predicted(rows, right):
    """Predictions of two classes that are right where ``right`` is."""
    second = (rows["label"] == "c1").to_numpy() == right
    return decide(rows.assign(trained_on="", p_c0=1.0 - second, p_c1=1.0 * second))


def test_scores_against_scikit_learn():
    rows, rng = make_rows(classes=3), np.random.default_rng(0)
    truth = rows["label"].str[1].astype(int).to_numpy()
    said = rng.dirichlet([1, 1, 1], len(rows)) * 0.8 + 0.2 * np.eye(3)[truth]
    ours = metrics.score(decide(rows.assign(p_c0=said[:, 0], p_c1=said[:, 1], p_c2=said[:, 2])))
    theirs = {
        "accuracy": reference.accuracy_score(truth, said.argmax(1)),
        "balanced_accuracy": reference.balanced_accuracy_score(truth, said.argmax(1)),
        "auroc": reference.roc_auc_score(truth, said, multi_class="ovr"),
        "loss": reference.log_loss(truth, said),
        "mse": reference.mean_squared_error(np.eye(3)[truth], said),
        "calibration_error": multiclass_calibration_error(torch.tensor(said), torch.tensor(truth), 3, 10).item(),
        "chance": 0.35,
    }
    for kind, values in zip(
        ("precision", "recall", "f1"), reference.precision_recall_fscore_support(truth, said.argmax(1)), strict=False
    ):
        theirs |= {f"{kind}_c{index}": value for index, value in enumerate(values)}
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, rel=1e-5)


@pytest.mark.parametrize("subjects", [3, 12])
def test_the_interval_covers_95_percent_with_few_subjects(subjects):
    rows, rng, covered = make_rows(subjects, 40), np.random.default_rng(0), 0
    for _ in range(100):
        skill = rng.normal(0.7, 0.1, subjects).repeat(40)
        low, high = interval(predicted(rows, rng.random(len(rows)) < skill))
        covered += low <= 0.7 <= high
    assert covered >= 90


@pytest.mark.parametrize("subjects", [1, 8])
def test_more_windows_of_the_same_trials_do_not_narrow_the_interval(subjects):
    right = np.random.default_rng(0).random(subjects * 30) < 0.7
    one, many = (interval(predicted(make_rows(subjects, 30, windows), right.repeat(windows))) for windows in (1, 20))
    assert one == pytest.approx(many) and 0.1 < one[1] - one[0] < 0.4


def test_labels_are_permuted_where_they_are_assigned():
    for by_subject in (True, False):
        rows = make_rows(8, 10, windows=3, by_subject=by_subject)
        dealt = rows.assign(dealt=next(significance.permuted_labels(rows, 1)))
        assert dealt.groupby("subject" if by_subject else "trial")["dealt"].nunique().max() == 1
        assert set(dealt.groupby("subject")["dealt"].mean()) == ({0, 1} if by_subject else {0.5})
    # Four subjects, all right, can be dealt two labels in six ways, however many trials they have.
    assert significance.permutation_p(predicted(make_rows(4, 50, by_subject=True), True)) == pytest.approx(
        1 / 6, abs=0.04
    )


def test_paired_comparison_against_scipy():
    rows, rng = make_rows(8, 30), np.random.default_rng(0)
    first, second = rng.random(240) < 0.75, rng.random(240) < 0.65
    gains = (1.0 * first - second).reshape(8, 30).sum(axis=1)
    ours = significance.paired_test(predicted(rows, first), predicted(rows, second).iloc[::-1])
    assert ours["p"] == pytest.approx(stats.permutation_test((gains,), np.sum, permutation_type="samples").pvalue)
    assert ours["difference"] == pytest.approx(first.mean() - second.mean())
    p = [0.04, 0.001, 0.03, 0.5]
    np.testing.assert_allclose(significance.holm(p), multipletests(p, method="holm")[1])


def test_activation_maximisation_excites_filters_and_counts_the_dead():
    branch = build_network({"kind": "ssfi-cnn"}, (2, 16, 16), 2).branches[0]
    with torch.no_grad():
        branch[0].bias[[3, 9]] = -100
    layers = maximise_filters(branch, torch.randn(4, 2, 16, 16))
    assert [len(images) for images, _ in layers] == [32, 16, 16, 16, 16]
    assert np.flatnonzero(layers[0][1]).tolist() == [3, 9]
    excited = branch[0](torch.tensor(layers[0][0]))[0, 0].mean()
    assert excited > 5 * branch[0](torch.randn(50, 2, 16, 16))[:, 0].mean(dim=(1, 2)).max()
