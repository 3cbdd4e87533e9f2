"""Which channels and bands a model relies on.

A channel, or one band of it, is swapped for the same from another held-out epoch. Its reliance is how much
the probability of the true class then falls. Channels that carry the same signal cover for each other, so
a low value does not mean that a channel is uninformative.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from eegops.common.store import Signals
from eegops.datasets.channels import scalp_positions
from eegops.evaluation import figures, metrics
from eegops.evaluation.probes import BANDS
from eegops.representations.interpolation import scalp_basis

ALL = "all"


def _band_parts(difference: np.ndarray, signals: Signals) -> dict[str, np.ndarray]:
    """``difference`` split into bands."""
    if signals.bands:
        return {band: difference * (np.arange(len(signals.bands)) == i) for i, band in enumerate(signals.bands)}
    hz, spectrum = np.fft.rfftfreq(signals.n_times, 1 / signals.sfreq), np.fft.rfft(difference)
    return {
        name: np.fft.irfft(spectrum * ((hz >= low) & (hz < high)), signals.n_times)
        for name, (low, high) in BANDS.items()
        if low < hz[-1]
    }


def measure_reliance(
    classify: Callable[[np.ndarray], pd.DataFrame], epochs: np.ndarray, signals: Signals, each_band: bool
) -> pd.DataFrame:
    """`channel, band, reliance`; `all` stands for every channel or band. ``each_band`` crosses the two."""

    def belief(values: np.ndarray) -> float:
        truth, probabilities = metrics.arrays_of(classify(values.astype(np.float32, copy=False)))
        return float(probabilities[np.arange(len(truth)), truth].mean())

    difference = epochs[np.random.default_rng(0).permutation(len(epochs))] - epochs
    intact, found = belief(epochs), []
    for band, part in ({ALL: difference} | _band_parts(difference, signals)).items():
        if band != ALL:
            found.append((ALL, band, intact - belief(epochs + part)))
        for index, channel in enumerate(signals.channels if each_band or band == ALL else ()):
            changed = epochs.copy()
            changed[:, index :: len(signals.channels)] += part[:, index :: len(signals.channels)]
            found.append((channel, band, intact - belief(changed)))
    return pd.DataFrame(found, columns=["channel", "band", "reliance"])


def draw_reliance(table: pd.DataFrame, title: str, path: Path) -> None:
    """A scalp map for each band, nose up, beside the bands' totals. Without positions, bars of channels."""
    maps = table[table["channel"] != ALL].pivot(index="band", columns="channel", values="reliance") * 100
    maps = maps.loc[[band for band in table["band"].unique() if band in maps.index]]
    channels, totals = tuple(maps.columns), table[table["channel"] == ALL]
    placed, points = scalp_positions(channels)
    on_scalp = len(placed) >= 3 and np.linalg.matrix_rank(points - points.mean(axis=0), tol=1e-2) == 2
    count = len(maps) if on_scalp else 1
    figure = figures.canvas(title, 4.6 + 1.6 * count, 2.7)
    bars, *heads = figure.subplots(1, count + 1)
    bars.barh(totals["band"], 100 * totals["reliance"])
    bars.set_xlabel("Fall in the true class's\nprobability (points)")
    if not on_scalp:
        top = maps.loc[ALL].nlargest(10)
        heads[0].barh(top.index, top)
        figures.save(figure, path)
        return
    basis, reach = scalp_basis(channels, 96, False), max(float(maps.abs().max(axis=None)), 1e-3)
    box = (points[:, 0].min(), points[:, 0].max(), points[:, 1].min(), points[:, 1].max())
    rim, turn = 1.05 * max(1.6, np.linalg.norm(points, axis=1).max()), np.linspace(0, 2 * np.pi, 80)
    for axes, (band, values) in zip(heads, maps.iterrows(), strict=True):
        field = np.ma.masked_where(basis.sum(axis=0) < 0.5, np.tensordot(values.to_numpy(), basis, 1))
        image = axes.imshow(field, origin="lower", extent=box, cmap="RdBu_r", vmin=-reach, vmax=reach)
        axes.plot(rim * np.cos(turn), rim * np.sin(turn), "k", [-0.2, 0, 0.2], [rim, rim + 0.25, rim], "k", lw=0.8)
        axes.plot(*points.T, "k.", ms=1.5)
        axes.set(xlim=(-rim - 0.1, rim + 0.1), ylim=(-rim - 0.1, rim + 0.3))
        axes.set_title(f"{band}{' bands' * (band == ALL)}\nmost: {values.idxmax()}", fontsize=9)
        axes.axis("off")
    figure.colorbar(image, ax=heads, shrink=0.7, label="points")
    figures.save(figure, path)
