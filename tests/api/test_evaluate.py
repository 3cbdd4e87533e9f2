"""`eegops.evaluate`, and what it returns."""

import io
import os
import sys

import mlflow
import mne
import numpy as np
import pandas as pd
import pytest
from mne.decoding import CSP
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC
from torch import nn

import eegops
from eegops.api import evaluation
from eegops.common.files import list_files
from eegops.common.settings import merge
from eegops.training import fit
from eegops.transforms import Spectrum
from simulated import CHANNELS, imagery_epochs
from support import WITHOUT_TORCH, bare_project, make_project, modified, run_stages, shell

PROTOCOL = {"kind": "cross-subject", "folds": 3}
PIPELINE = make_pipeline(CSP(4), LinearDiscriminantAnalysis())
LABELS = {1: "left", 2: "<i>right"}


@pytest.fixture(scope="module")
def epochs():
    """Not in the order of their subjects, as files would be."""
    made = imagery_epochs(6, 20)
    made.metadata = made.metadata.assign(subject=made.metadata["subject"].map(dict(enumerate([10, 2, 7, 1, 30, 4], 1))))
    made.event_id = {name: code for code, name in LABELS.items()}
    return made


def evaluate(epochs, root, models):
    return eegops.evaluate(epochs, models=models, protocol=PROTOCOL, simulated=True, project=root, name="hands")


@pytest.fixture(scope="module")
def result(epochs, tmp_path_factory):
    return evaluate(epochs, bare_project(tmp_path_factory.mktemp("evaluated")), {"CSP + LDA": PIPELINE})


def test_a_pipeline_gives_scikit_learns_own_predictions_on_the_same_folds(epochs, result):
    folds, subjects = eegops.Folds("cross-subject", 3), epochs.metadata["subject"]
    with mne.use_log_level("ERROR"):
        theirs = cross_val_predict(
            PIPELINE, epochs.get_data(), epochs.events[:, 2], groups=subjects, cv=folds, method="predict_proba"
        )
    ours = result.predictions.query("experiment == 'csp-lda' and protocol == 'cross-subject'").sort_values("epoch")
    np.testing.assert_allclose(ours["p_left"], theirs[:, 0], atol=1e-5)
    assert ours["subject"].tolist() == subjects.astype(str).tolist()
    assert result.leaderboard.equals(pd.read_csv(result.project / "reports/leaderboard.csv"))
    assert result.verdict == result.leaderboard.set_index("experiment").loc["selected", "verdict"]


def test_its_model_gives_them_again_in_a_new_process_and_from_memory(epochs, result, tmp_path):
    held = result.predictions.query("protocol == 'holdout'")["epoch"].sort_values().to_numpy()
    rest, data = np.setdiff1d(np.arange(len(epochs)), held), epochs.get_data()
    with mne.use_log_level("ERROR"):
        theirs = clone(PIPELINE).fit(data[rest], epochs.events[rest, 2]).predict_proba(data[held])[:, 0]
        epochs[held].save(tmp_path / "held-epo.fif")
        raw = mne.io.RawArray(np.hstack(data[held]), epochs.info)
    printed = shell(result.project, "eegops", "predict", result.model_uri, tmp_path / "held-epo.fif").stdout
    backwards = epochs[held[::-1]].reorder_channels(CHANNELS[::-1])
    raw.set_annotations(mne.Annotations(2 * np.arange(len(held)), 2, "left"))
    longer = mne.Epochs(raw, mne.make_fixed_length_events(raw, duration=2)[1:-1], tmin=-0.5, tmax=2.25, baseline=None)
    model = result.model
    for answer in (
        pd.read_csv(io.StringIO(printed)),
        model.predict(backwards)[::-1],
        model.predict(raw),
        model.predict(1e6 * data[held]),
    ):
        np.testing.assert_allclose(answer["p_left"], theirs, atol=1e-5)
    np.testing.assert_allclose(model.predict(longer)["p_left"], theirs[1:-1], atol=1e-5)
    assert model.predict(longer)["onset"].tolist() == list(range(2, 2 * len(held) - 2, 2))
    with pytest.raises(eegops.EegopsError, match="reads from 0 to 2 s.*from 0 to 1.0"):
        model.predict(epochs[:3].crop(0, 1))
    files = list_files(model.folder.parents[1])
    assert any(name.endswith(".skops") for name in files) and not [name for name in files if name.endswith(".pkl")]


def test_a_second_call_and_the_stages_train_nothing_again(epochs, result, monkeypatch):
    monkeypatch.setattr(fit, "fit", None)
    before, variables = modified(result.project / "results/fits"), dict(os.environ)
    again = evaluate(epochs.copy(), result.project, {"CSP + LDA": clone(PIPELINE)})
    assert again.model_uri == result.model_uri and again.leaderboard.equals(result.leaderboard)
    assert dict(os.environ) == variables
    run_stages(result.project)
    assert modified(result.project / "results/fits") == before


def test_a_bundle_labels_each_epoch_with_its_own_subjects_model_from_a_cut_before_the_event(tmp_path):
    dataset = {"simulate": {"subjects": 2}, "per_subject": True, "epochs": {"start": -0.25}}
    run_stages(
        root := make_project(
            tmp_path, dataset, merge(WITHOUT_TORCH, {"experiments": {"mlp": {"protocols": ["serial"]}}})
        )
    )
    model, parts, expected = eegops.load_model(root / "results/models/toy-toy"), [], []
    for subject in ("sim02", "sim01"):
        raw = mne.io.read_raw_edf(file := root / f"data/raw/toy/files/{subject}/{subject}-1.edf", verbose="ERROR")
        expected.append(model.predict(file))
        np.testing.assert_allclose(model.predict(raw, subject=subject)["p_left"], expected[-1]["p_left"], atol=1e-5)
        metadata = pd.DataFrame({"subject": [subject] * 24})
        parts.append(mne.Epochs(raw, tmin=-0.375, tmax=0.875, baseline=None, metadata=metadata, verbose="ERROR"))
    np.testing.assert_allclose(model.predict(parts[0])["onset"], expected[0]["onset"])
    order = np.random.default_rng(0).permutation(48)
    mixed = mne.concatenate_epochs(parts, verbose="ERROR")[order]
    np.testing.assert_allclose(model.predict(mixed)["p_left"], pd.concat(expected)["p_left"].iloc[order], atol=1e-5)
    assert sorted(model.predict(mixed, per_subject=True)["recording"]) == ["sim01", "sim02"]


def test_it_shows_the_verdict_the_table_and_figures(result):
    page = result._repr_html_()
    assert result.reason in page and "(simulated)" in page and page.count("data:image/png") == 4
    assert "csp-lda" in repr(result) and "&lt;i&gt;right" in result.report.read_text()


@pytest.mark.slow
def test_classes_and_functions_of_a_notebook_are_stored_and_an_edit_makes_a_new_version(epochs, tmp_path, monkeypatch):
    floor = 1e-3

    def safe_log(values):
        return np.log(np.abs(values) + floor)

    class Centred(TransformerMixin, BaseEstimator):
        def fit(self, X, y=None):
            self.mean_ = X.mean(axis=0)
            return self

        def transform(self, X):
            return X - self.mean_

    root, results = bare_project(tmp_path), []
    pipeline = make_pipeline(Spectrum(flatten=True), FunctionTransformer(safe_log), Centred(), SVC())
    for floor in (1e-3, 10.0):  # noqa: B007
        results.append(evaluate(epochs, root, [pipeline]))
    assert [each.model_uri for each in results] == [f"models:/notebook-hands/{number}" for number in (1, 2)]
    assert len(list(root.glob("pipelines/notebook_models/safe_log*"))) == 1
    held = [each.predictions.query("protocol == 'holdout'") for each in results]
    assert np.abs(held[0]["p_left"].to_numpy() - held[1]["p_left"].to_numpy()).max() > 0.01
    for each, logged in zip(results, held, strict=True):
        np.testing.assert_allclose(
            each.model.predict(epochs[logged["epoch"].to_numpy()])["p_left"], logged["p_left"], atol=1e-5
        )

    monkeypatch.setattr(sys, "path", list(sys.path))
    served = mlflow.pyfunc.load_model(str(results[0].model.folder.parents[1]))
    first = epochs[held[0]["epoch"].iloc[:1].to_numpy()].get_data(units="uV")[0]
    answer = served.predict(pd.DataFrame(first.T, columns=CHANNELS), params={"onsets": [0.0], "durations": [2.0]})
    assert answer["p_left"].tolist() == pytest.approx(held[0]["p_left"].iloc[:1].tolist(), abs=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": {"a": nn.Linear(2, 2)}}, "Pass the class Linear, not an instance"),
        ({"models": {"a": make_pipeline(FunctionTransformer(lambda x: x), SVC())}}, "source of <lambda>.*`def`"),
        ({"models": {"a": CSP()}}, "cannot predict. End it with a classifier"),
        ({"models": {"a": "baselines/logistc"}}, "Did you mean 'logistic'"),
        ({"models": {"a": SVC(), "A": SVC()}}, "names that differ"),
        ({"models": {"a": {"network": SVC(), "training": {"augment": {}}}}}, "not for an estimator"),
        ({"protocol": "cross-subjects"}, "Did you mean 'cross-subject'"),
        ({"subjects": [1, 2]}, "120 epochs, and 2 subjects"),
        ({"name": "toy"}, "did not write it. Pass another `name`"),
        ({"study": "baselines"}, "did not write it. Pass another `study`"),
    ],
)
def test_wrong_input_is_named_and_the_earlier_recipe_stays(epochs, result, options, message, monkeypatch):
    monkeypatch.setattr(evaluation, "make_plan", None)
    recipe = (result.project / "pipelines/notebook.yaml").read_text()
    with pytest.raises(eegops.EegopsError, match=message):
        eegops.evaluate(
            epochs, **{"project": result.project, "name": "hands", "simulated": True, "protocol": PROTOCOL} | options
        )
    assert (result.project / "pipelines/notebook.yaml").read_text() == recipe


def test_what_is_left_out_is_said_once(epochs, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(evaluation.fetch, "run", lambda root: sys.exit())
    with pytest.raises(SystemExit):
        evaluate(epochs, bare_project(tmp_path), None)
    assert capsys.readouterr().err.count("narrow-bands left out") == 1
