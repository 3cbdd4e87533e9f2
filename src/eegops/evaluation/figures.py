"""The figures of one run. Each names its data, and says so where it is simulated or leaky."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from eegops.evaluation import metrics

# Class and subject names are the user's text, never TeX.
matplotlib.rcParams.update(
    {"text.parse_math": False, "font.size": 9, "axes.spines.top": False, "axes.spines.right": False}
)


def title_of(record: dict[str, Any]) -> str:
    """Such as `mlp, within-subject (LEAKY)`, then the dataset."""
    leaky, simulated = " (LEAKY)" * (record["audit"] == "leaky"), " (simulated)" * record["simulated"]
    return f"{record['experiment']}, {record['protocol']}{leaky}\n{record['dataset']}{simulated}"


def canvas(title: str, width: float, height: float, fitted: bool = True) -> Figure:
    """A titled figure. Fitting the layout to the labels doubles the time to draw it."""
    figure = Figure(figsize=(width, height), dpi=100, layout="constrained" if fitted else None)
    figure.suptitle("\n".join(textwrap.fill(line, int(12 * width)) for line in title.splitlines()), fontsize=10)
    return figure


def save(figure: Figure, path: Path) -> None:
    """Write a PNG whose bytes depend on its picture alone."""
    figure.savefig(path, metadata={"Software": None})


def heatmap(
    axes: Any, values: np.ndarray, texts: np.ndarray | None, rows: Sequence[str], columns: Sequence[str]
) -> Any:
    """Shares from 0 to 1 as a labelled grid."""
    image = axes.imshow(values, cmap="Blues", vmin=0, vmax=1)
    slanted = {"rotation": 45, "ha": "right"} if sum(map(len, columns)) > 28 else {}
    axes.set_xticks(range(len(columns)), [name[:24] for name in columns], **slanted)
    axes.set_yticks(range(len(rows)), [name[:24] for name in rows])
    for (row, column), text in np.ndenumerate(texts if texts is not None else np.empty((0, 0))):
        axes.text(column, row, text, ha="center", va="center", color="white" if values[row, column] > 0.55 else "black")
    return image


def confusion(predictions: pd.DataFrame, title: str, path: Path) -> None:
    """Counts of test rows, shaded by their share of the true class."""
    counts, classes = metrics.confusion_counts(predictions), metrics.classes_of(predictions)
    long_names = max(map(len, classes)) > 9 or sum(map(len, classes)) > 28
    figure = canvas(title, 4.2, 4, fitted=long_names)
    axes = figure.add_subplot() if long_names else figure.add_axes((0.24, 0.14, 0.7, 0.7))
    heatmap(axes, counts / counts.sum(axis=1, keepdims=True).clip(1), counts, classes, classes)
    axes.set(xlabel="Predicted", ylabel="True")
    save(figure, path)


def roc(predictions: pd.DataFrame, title: str, path: Path) -> None:
    """A curve for each class against the rest."""
    from sklearn.metrics import auc, roc_curve

    truth, probabilities = metrics.arrays_of(predictions)
    figure = canvas(title, 4.2, 4, fitted=False)
    axes = figure.add_axes((0.16, 0.12, 0.79, 0.73))
    axes.plot([0, 1], [0, 1], ":", color="grey", label="chance")
    for index, name in enumerate(metrics.classes_of(predictions)):
        if 0 < (truth == index).sum() < len(truth):
            false, true, _ = roc_curve(truth == index, probabilities[:, index])
            axes.plot(false, true, label=f"{name.lstrip('_')} (AUROC {auc(false, true):.2f})")
    axes.set(xlabel="False positive rate", ylabel="True positive rate")
    axes.legend(loc="lower right", frameon=False)
    save(figure, path)


def mosaic(images: np.ndarray) -> np.ndarray:
    """(rows, columns, height, width[, colours]) as one image, with NaN between the tiles."""
    gap = max(1, images.shape[2] // 16)
    padded = np.pad(
        images.astype(float),
        [(0, 0), (0, 0), (0, gap), (0, gap)] + [(0, 0)] * (images.ndim - 4),
        constant_values=np.nan,
    )
    return np.concatenate(list(np.concatenate(list(padded), axis=1)), axis=1)[:-gap, :-gap]


def show_tiles(axes: Any, images: np.ndarray, row_names: Sequence[str], **style: Any) -> None:
    """A mosaic with its rows named. Row 0 of a tile is at the bottom, so the nose points up."""
    tiled = mosaic(images[:, :, ::-1])
    axes.imshow(np.nan_to_num(tiled, nan=1).clip(0, 1) if tiled.ndim == 3 else tiled, interpolation="nearest", **style)
    axes.set_yticks((np.arange(len(images)) + 0.5) * len(tiled) / len(images), row_names)
    axes.set_xticks([])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
