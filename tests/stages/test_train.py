import numpy as np
import pytest

from eegops import EegopsError
from eegops.common.store import Store
from eegops.results.index import read_index
from eegops.results.runs import read_run
from support import MLP, assert_same_predictions, edit, make_project, modified, predictions_of, run_stages

BY_SUBJECT = {
    "files": "*.rd.*",
    "labels": {"classes": {"1": "left", "2": "right"}},
    "simulate": {"format": "uci", "subjects": 36, "trials": 10, "sfreq": 256, "effect": {"size_uv": 0}},
}


def by_subject_project(root, recipe, subjects=36):
    make_project(root, BY_SUBJECT, recipe)
    path = root / "pipelines/datasets/toy.yaml"
    path.write_text(path.read_text().replace("'1':", "alcoholic:").replace("'2':", "control:"))
    edit(path, {"simulate": {"subjects": subjects}})
    return root


def test_a_leaky_split_is_refused_unless_asked_for_and_never_registered(tmp_path):
    root = by_subject_project(tmp_path, {"defaults": {"protocols": ["within-subject"]}}, 9)
    with pytest.raises(EegopsError, match="within-subject leaks: subjects are on both sides.*allow_leakage"):
        run_stages(root)
    assert not modified(root / "results/fits")
    edit(
        root / "pipelines/toy.yaml",
        {"protocols": {"within-subject": {"kind": "within-subject", "allow_leakage": True}}},
    )
    run_stages(root)
    assert read_run(root, "toy.toy.mlp.within-subject").audit == "leaky"
    assert read_index(root).models == {}


@pytest.mark.slow
def test_without_a_class_effect_clean_protocols_score_at_chance(tmp_path):
    across = by_subject_project(tmp_path / "across", {"experiments": {"pooled": MLP | {"decision": "subject"}}})
    recipe = {
        "defaults": {"protocols": ["k-fold", "serial", "inter-subject"]},
        "protocols": {"k-fold": {"kind": "k-fold", "folds": 3}},
    }
    within = make_project(
        tmp_path / "within", {"simulate": {"subjects": 4, "trials": 150, "effect": {"size_uv": 0}}}, recipe
    )
    for root in (across, within):
        run_stages(root)
        for name in (name for name in read_index(root).runs if not name.endswith("holdout")):
            record = read_run(root, name)
            assert record.audit == "clean" and record.metrics["ci_low"] <= record.metrics["chance"]
            assert abs(record.metrics["balanced_accuracy"] - 0.5) < (0.2 if "pooled" in name else 0.1)
    assert "unlabelled" in read_run(across, "toy.toy.pooled.cross-subject").caveats[0]
    assert predictions_of(across)["toy.toy.pooled.cross-subject"].groupby("subject")["predicted"].nunique().max() == 1


def test_augmenting_before_the_split_leaks_and_inside_the_fold_does_not(tmp_path):
    first = {"kind": "shuffled", "per_subject": True, "run_folds": 1, "augment_first": True, "allow_leakage": True}
    recipe = {
        "protocols": {"first": first, "k-fold": {"kind": "k-fold", "run_folds": 1}},
        "defaults": {"protocols": ["k-fold", "first"], "training": {"augment": {"per_label": 30}}},
    }
    run_stages(root := make_project(tmp_path, {"simulate": {"subjects": 1}}, recipe))
    assert read_run(root, "toy.toy.mlp.k-fold").audit == "clean"
    assert "stand behind examples on both sides" in " ".join(read_run(root, "toy.toy.mlp.first").findings)


@pytest.mark.slow
def test_a_new_learning_rate_retrains_one_experiment_and_workers_change_nothing(tmp_path):
    recipe = {"experiments": {"other": MLP | {"network": {"kind": "logistic"}}}}
    root, parallel = (
        make_project(tmp_path / "a", recipe=recipe),
        make_project(tmp_path / "b", recipe=recipe, params={"compute": {"workers": 2}}),
    )
    run_stages(root)
    run_stages(parallel)
    assert_same_predictions(predictions_of(root), predictions_of(parallel))
    plans = {path.name: path.read_text() for path in root.glob("data/plan/*") if path.stem != "inputs"}
    before = modified(root / "results/fits") | modified(root / "data/tensors")
    edit(root / "params.yaml", {"overrides": {"toy": {"mlp": {"training": {"learning_rate": 0.02}}}}})
    run_stages(root)
    after = modified(root / "results/fits") | modified(root / "data/tensors")
    assert {name.split(".")[2] for name in before.keys() & after.keys() if before[name] != after[name]} == {"mlp"}
    assert [name for name, text in plans.items() if (root / "data/plan" / name).read_text() != text] == ["train.json"]


def test_a_large_image_tensor_is_rendered_by_batch_with_the_same_values(tmp_path):
    root = make_project(tmp_path, recipe={"experiments": {"mlp": {"representation": {"kind": "ssfi"}}}})
    found = []
    for limit in (1000, 1):
        edit(root / "params.yaml", {"max_tensor_mb": limit})
        run_stages(root, ("plan", "fetch", "epoch", "represent"))
        folder = next(root.glob("data/tensors/*"))
        found.append((Store(folder)[np.array([5, 100])], (folder / "array.npy").stat().st_size))
    np.testing.assert_allclose(found[0][0], found[1][0], atol=1e-5)
    assert found[0][1] > 100 * found[1][1]
