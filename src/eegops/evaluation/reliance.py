"""Which channels and bands a model relies on.

A channel, or one band of it, is swapped for the same from another held-out epoch. Its reliance is how much
the probability of the true class then falls. Channels that carry the same signal cover for each other, so
a low value does not mean that a channel is uninformative.
"""

from collections.abc import Callable
from functools import partial
from math import prod

import numpy as np
import pandas as pd

from eegops.common.store import Signals, Store
from eegops.evaluation.predictions import arrays_of
from eegops.evaluation.runs import Run
from eegops.models.estimators import is_estimator
from eegops.representations import build_representation
from eegops.representations.band_power import split_into_bands
from eegops.results.cutting import using_epochs

ALL = "all"
_EXAMPLES = (8, 64)
_FLOPS = 1e11
_FOR_EACH_VALUE = 200  # a representation's work, which torch cannot count
Classify = Callable[[Callable[[np.ndarray], np.ndarray], pd.DataFrame], pd.DataFrame]
"""A function that reads epochs by position, and their rows, to a table of predictions."""


def measure_reliance(
    classify: Callable[[np.ndarray], pd.DataFrame], epochs: np.ndarray, signals: Signals, each_band: bool
) -> pd.DataFrame:
    """`channel, band, reliance`; `all` stands for every channel or band. ``each_band`` crosses the two."""

    def belief(values: np.ndarray) -> float:
        truth, probabilities = arrays_of(classify(values.astype(np.float32, copy=False)))
        return float(probabilities[np.arange(len(truth)), truth].mean())

    difference = epochs[np.random.default_rng(0).permutation(len(epochs))] - epochs
    intact, found = belief(epochs), []
    for band, part in ({ALL: difference} | split_into_bands(difference, signals)).items():
        if band != ALL:
            found.append((ALL, band, intact - belief(epochs + part)))
        for index, channel in enumerate(signals.channels if each_band or band == ALL else ()):
            changed = epochs.copy()
            changed[:, index :: len(signals.channels)] += part[:, index :: len(signals.channels)]
            found.append((channel, band, intact - belief(changed)))
    return pd.DataFrame(found, columns=["channel", "band", "reliance"])


def _operations(predict: Callable[[], object]) -> int:
    from torch.utils.flop_counter import FlopCounterMode

    predict()  # builds the networks, which is not to be counted
    with FlopCounterMode(display=False) as counter:
        predict()
    return max(1, counter.get_total_flops())


def held_out_reliance(run: Run, classify: Classify) -> tuple[pd.DataFrame, int]:
    """``measure_reliance`` of the run's model, on as many held-out examples as its speed allows; and their number."""
    with using_epochs(run.root, run.job.epochs, run.held_out_rows) as epochs:
        return _reliance(run, classify, epochs)


def _reliance(run: Run, classify: Classify, epochs: Store) -> tuple[pd.DataFrame, int]:
    size = build_representation(run.job.experiment.representation).trials_per_example()
    rows = run.held_out_rows(epochs.rows)
    cells = rows.groupby(["recording", "label"], observed=True)
    groups = [own[i : i + size] for own in cells.indices.values() for i in range(0, len(own) - size + 1, size)]

    def label(picked: pd.DataFrame, values: np.ndarray) -> pd.DataFrame:
        return classify(values.__getitem__, picked)

    first = rows.iloc[groups[0]]
    if is_estimator(run.job.experiment.network):  # its work cannot be counted, and can be much
        affordable, each_band = float(_EXAMPLES[1]), False
    else:
        operations = _operations(partial(label, first, epochs[first.index.to_numpy()]))
        operations += _FOR_EACH_VALUE * size * (prod(epochs.shape) + prod(run.tensor().shape))
        affordable = _FLOPS / operations / size / len(epochs.signals.channels)
        each_band = affordable >= 6 * _EXAMPLES[1] and size == 1
    count = min(len(groups), int(np.clip(affordable, *_EXAMPLES)))
    picked = rows.iloc[np.concatenate([groups[i] for i in np.linspace(0, len(groups) - 1, count).astype(int)])]
    return measure_reliance(partial(label, picked), epochs[picked.index.to_numpy()], epochs.signals, each_band), count
