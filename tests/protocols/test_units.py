import numpy as np
import pandas as pd
import pytest

from eegops import EegopsError, audit_split
from eegops.datasets.likeness.links import Links
from eegops.protocols.design import Design, unit_kind, with_units
from eegops.protocols.folds import make_folds
from eegops.protocols.holdout import assign_sides
from eegops.protocols.provenance import labels_belong_to_subjects
from eegops.protocols.spec import Protocol
from support import make_rows


def in_blocks(level, seed=0, subjects=3):
    """Each subject has 8 blocks of 10 trials, in 4 sessions of 2 recordings; one class a `level`."""
    rows, rng = make_rows(subjects, 80, windows=2, seed=seed), np.random.default_rng(seed)
    block = (rows["onset"] // 100).astype(int)
    rows["session"] = "day" + (block // 2).astype(str)
    if level != "block":
        rows["recording"] += "-" + block.astype(str)
    else:
        rows["session"] = ""
    classes = {
        "session": (block // 2 + rng.integers(2)) % 2,
        "recording": (block + rng.integers(2)) % 2,
        "block": block % 2,
    }
    return rows.assign(
        label="c" + classes[level].astype(str),
        truth=rows["subject"] + (block // (1 + (level == "session"))).astype(str),
    )


def folds_of(rows, kind, links=None, seed=0, **settings):
    design = Design.of(rows, links)
    return make_folds(design.describe(rows), design, Protocol(kind=kind, **settings), seed)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["k-fold", "within-subject", "serial"])
@pytest.mark.parametrize("level", ["session", "recording", "block"])
def test_the_unit_is_found_and_no_test_divides_it(level, kind, seed):
    rows = in_blocks(level, seed)
    assert unit_kind(with_units(rows)) == level
    for fold in folds_of(rows, kind, seed=seed):
        seen, tested = rows.iloc[np.concatenate(fold.members[0])], rows.iloc[fold.test]
        assert not set(seen["truth"]) & set(tested["truth"]) and tested["label"].nunique() == 2


@pytest.mark.parametrize("share", [0.5, 0.125])
def test_trials_in_random_order_are_units(share):
    rows, rng = make_rows(4, 100), np.random.default_rng(0)
    kinds = [unit_kind(with_units(rows.assign(label=np.where(rng.random(400) < share, "a", "b")))) for _ in range(30)]
    assert kinds.count("trial") >= 28


@pytest.mark.parametrize("stray", ["c1", "a typo"])
def test_one_relabelled_trial_leaves_the_identity_check_on(stray):
    rows = make_rows(20, 60, by_subject=True)
    rows.loc[0, "label"] = stray
    assert "subjects" in audit_split(rows, rows["onset"] < 300, rows["onset"] >= 300).findings
    assert unit_kind(with_units(rows)) == "subject"
    rare = rows.assign(label=np.where(np.arange(1200) % 100 == 0, "target", "other"))
    assert not labels_belong_to_subjects(rare)


def test_one_person_under_two_names_stays_on_one_side():
    rows = make_rows(20, 10)
    links = Links([[f"s{n}", f"s{n + 10}"] for n in range(9)], [("r9#0", "r19#3")])
    person = rows["subject"].str[-1].to_numpy()
    for kind, count in (("cross-subject", 5), ("leave-one-subject-out", 10)):
        folds = folds_of(rows, kind, links)
        assert len(folds) == count and sorted(np.concatenate([fold.test for fold in folds])) == list(range(200))
        assert all(not set(person[side]) & set(person[fold.test]) for fold in folds for side in fold.members[0])
    sides = assign_sides(Design.of(rows, links).trials, "subject", {"s3": True})
    assert all(sides[f"s{n}"] == sides[f"s{n + 10}"] for n in range(10)) and sum(sides.values()) == 4


def test_the_holdout_gets_every_class_and_whole_units():
    rows = make_rows(15, 20)
    held = [name for name, side in assign_sides(rows, "subject", {}).items() if side]
    rows.loc[~rows["subject"].isin(held) & (rows["onset"] == 0), "label"] = "rare"
    sides = assign_sides(rows, "subject", {})
    assert rows["label"][rows["subject"].map(sides)].nunique() == 3 and sum(sides.values()) == 4
    trials = in_blocks("block").drop_duplicates("trial")
    held = trials["trial"].map(assign_sides(trials, "trial", {}))
    assert held.groupby(trials["truth"]).nunique().max() == 1 and trials["label"][held].nunique() == 2


def test_an_experiment_that_loses_trials_keeps_the_others_folds():
    rows = make_rows(2, 60)
    design, fewer = Design.of(rows), rows.drop([3, 17, 64]).reset_index(drop=True)
    whole, part = (make_folds(design.describe(own), design, Protocol(kind="k-fold"), 0) for own in (rows, fewer))
    for first, second in zip(whole, part, strict=True):
        assert set(fewer["trial"][second.test]) == set(rows["trial"][first.test]) & set(fewer["trial"])


def test_the_protocols_of_sessions():
    rows = make_rows(3, 60)
    rows["session"] = np.where(rows["subject"] == "s2", "day0", "day" + (rows["onset"] // 200).astype(int).astype(str))
    where = (rows["subject"] + "/" + rows["session"]).to_numpy()
    within = folds_of(rows, "within-session")
    assert len(within) == 35 and sorted(np.concatenate([fold.test for fold in within])) == list(range(180))
    for fold in within:
        assert set(where[np.concatenate([*fold.members[0], fold.test])]) == {fold.name.rpartition("/")[0]}
    across = folds_of(rows, "cross-session")
    assert [set(where[fold.test]) for fold in across] == [{name} for name in pd.unique(where)[:6]]
    for fold in across:
        seen = np.concatenate(fold.members[0])
        assert sorted([*seen, *fold.test]) == list(np.flatnonzero(rows["subject"] == fold.subject))
    with pytest.raises(EegopsError, match="no subject has two sessions. Set `session`"):
        folds_of(rows.assign(session=""), "cross-session")
