"""Classes and callbacks of a notebook or a script, as a recipe holds them."""

import linecache

import pytest
import torch
from pytorch_lightning.callbacks import Callback, EarlyStopping

from eegops import EegopsError
from eegops.api.capture import module_text
from eegops.api.experiments import RecipeWriter

CELLS = [
    "import numpy as np, scipy.signal, torch.nn as layers\nfrom math import prod as product",
    "WIDTH = np.int64(3)\nx = np.zeros(9)",
    "def taper(count):\n    return scipy.signal.get_window('hann', count)",
    "class Base(layers.Module):\n    def size(self, shape):\n        return product(shape) * WIDTH",
    "class Net(Base):\n    def forward(self, x):\n        return 'the first cell'",
    "class Net(Base):\n    def forward(self, x):\n        return [each * self.size((x, 2)) for each in taper(2)]",
    "class Leaks(Base):\n    def forward(self):\n        return x",
]


@pytest.fixture
def notebook(monkeypatch):
    """As IPython runs cells: their source is in linecache alone."""
    names = {"__name__": "__main__"}
    for number, cell in enumerate(CELLS):
        monkeypatch.setitem(linecache.cache, file := f"<cell {number}>", (0, None, cell.splitlines(True), file))
        exec(compile(cell, file, "exec"), names)
    return names


def test_a_class_comes_with_just_what_it_uses(notebook):
    exec(text := module_text(notebook["Net"]), fresh := {})
    assert fresh["Net"]()(5) == notebook["Net"]()(5) == [0, 30]
    assert "import scipy.signal" in text and "x" not in fresh and "first cell" not in text
    with pytest.raises(EegopsError, match="Leaks uses the variable `x`, a ndarray"):
        module_text(notebook["Leaks"])


def test_a_class_inside_a_function_finds_its_parent():
    from torch.nn import Sequential as Chain

    class Inner(Chain):
        def double(self):
            return 2 * torch.ones(1)

    exec(module_text(Inner), fresh := {})
    assert issubclass(fresh["Inner"], Chain) and fresh["Inner"]().double() == 2


def test_a_callback_gives_its_arguments_or_says_that_it_cannot(tmp_path):
    writer = RecipeWriter(tmp_path, "notebook")
    stored = writer.plain(EarlyStopping("val_accuracy", mode="max", patience=7))
    assert stored.pop("kind").endswith(":EarlyStopping") and stored == {
        "monitor": "val_accuracy",
        "mode": "max",
        "patience": 7,
    }
    assert writer.plain(EarlyStopping("val_loss", min_delta=0.1))["min_delta"] == 0.1

    class Forgets(Callback):
        def __init__(self, every=1):
            self.period = 2 * every

    with pytest.raises(EegopsError, match="cannot be told from its attributes"):
        writer.plain(Forgets(3))
