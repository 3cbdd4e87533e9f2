import numpy as np
import pandas as pd
import pytest

from eegops import EegopsError, audit_split
from support import make_rows


def checks(rows, test, **options):
    return set(audit_split(rows, ~np.asarray(test), np.asarray(test), **options).findings)


def test_a_subject_on_both_sides_leaks_only_where_it_matters():
    for by_subject, unseen, expected in [
        (False, False, set()),
        (False, True, {"subjects"}),
        (True, False, {"subjects"}),
    ]:
        rows = make_rows(by_subject=by_subject)
        assert checks(rows, rows["onset"] > 100, unseen_subjects=unseen) == expected
        assert checks(rows, rows["subject"] == "s0", unseen_subjects=unseen) == set()


@pytest.mark.parametrize(("spacing", "expected"), [(0.99, {"samples"}), (1, set())])
def test_windows_that_share_samples(spacing, expected):
    rows = make_rows(spacing=spacing)
    assert checks(rows, rows["onset"] > 10) == expected


def test_duplicates_and_derived_examples():
    rows = make_rows().assign(sources=None)
    test = rows["subject"] == "s0"
    assert checks(rows.assign(content=[119, *range(1, 120)]), test) == {"content"}
    assert checks(rows.assign(sources=[[]] * 119 + [["r5#1", "r0#3"]]), test) == {"trials"}
    assert checks(rows.assign(sources=[[]] * 119 + [["r5#1", "r4#3"]]), test) == set()


def test_anyones_table():
    rows = pd.DataFrame({"subject": [1, 1, 2, 2], "trial": [0, 1, 0, 1], "label": [0, 1, 0, 1]}, index=[9, 7, 5, 3])
    audit = audit_split(rows, [0, 1], [2, 3], unseen_subjects=True)
    assert not audit.leaky and audit.skipped == ("samples", "content")
    assert "rows" in audit_split(rows, [0, 1], [1, 2]).findings
    with pytest.raises(EegopsError, match="`test` must be"):
        audit_split(rows, [0], [9])
    with pytest.raises(EegopsError, match="Add `subject`"):
        audit_split(rows[["label"]], [0], [1])
