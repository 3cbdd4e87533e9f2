import numpy as np
import pytest

from eegops import EegopsError
from eegops.common.environment import redact
from eegops.common.files import write_json
from eegops.common.store import Store
from eegops.results.cache import Outputs
from eegops.results.index import read_index
from support import make_rows, make_store


@pytest.fixture
def outputs(tmp_path):
    outputs = Outputs(tmp_path, "data/things")
    with outputs.building("a", "one") as folder:
        (folder / "file").write_text("first")
    return outputs


def test_an_entry_is_fresh_only_for_its_inputs_and_while_whole(outputs):
    assert outputs.is_fresh("a", "one")
    assert not outputs.is_fresh("a", "two")
    (outputs / "a" / "file").write_text("fir")
    assert not outputs.is_fresh("a", "one")


def test_a_failed_build_leaves_the_earlier_entry(outputs):
    with pytest.raises(OSError), outputs.building("a", "two") as folder:
        (folder / "file").write_text("half")
        raise OSError
    assert outputs.is_fresh("a", "one")


def test_an_entry_that_leaves_the_plan_comes_back_unbuilt(outputs):
    outputs.keep_only([])
    assert not (outputs / "a").exists()
    assert outputs.is_fresh("a", "one")
    assert (outputs / "a" / "file").read_text() == "first"


def test_an_entry_that_the_first_release_set_aside_comes_back(outputs):
    (shelf := outputs.root / ".eegops/shelf/data/things").mkdir(parents=True)
    (outputs / "a").rename(shelf / "a")
    assert outputs.is_fresh("a", "one")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"version": 2}, "Upgrade eegops"),
        ({"version": 1, "runs": []}, r"damaged \(models: Field required"),
        ([], "damaged"),
    ],
)
def test_a_record_that_is_later_or_incomplete_is_refused(tmp_path, content, message):
    write_json(tmp_path / "results/index.json", content)
    with pytest.raises(EegopsError, match=f"index.json.*{message}"):
        read_index(tmp_path)


def test_a_store_of_a_later_format_is_refused(tmp_path):
    rows = make_rows(1, 4)
    store = make_store(tmp_path, np.arange(8.0).reshape(4, 2), rows)
    assert store[np.array([2])].tolist() == [[4, 5]]
    write_json(tmp_path / "header.json", store.header | {"version": 2})
    with pytest.raises(EegopsError, match="Upgrade eegops"):
        Store(tmp_path)


@pytest.mark.parametrize(
    "uri", ["postgresql://me:hunter2@db/x", "http://me:p@ss/hunter2@host:5000", "https://host/w.pth?a=1&token=hunter2"]
)
def test_credentials_are_hidden(uri):
    hidden = redact(f"cannot use {uri} now")
    assert "hunter2" not in hidden and hidden.endswith(" now")
