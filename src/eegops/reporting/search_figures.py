"""The figures of a hyperparameter search."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import optuna
from optuna.trial import TrialState

from eegops.reporting import figures


def draw_search(study: Any, title: str, folder: Path) -> None:
    """history.png and, once there are trials enough to say, importance.png."""
    done = study.get_trials(states=[TrialState.COMPLETE])
    stopped = [trial.number for trial in study.trials if trial.state != TrialState.COMPLETE]
    numbers, losses = [trial.number for trial in done], np.array([trial.value for trial in done])
    figure = figures.canvas(title, 6, 3.6)
    axes = figure.add_subplot()
    axes.plot(numbers, losses, "o", label="finished")
    axes.step(numbers, np.minimum.accumulate(losses), where="post", label="best so far")
    axes.plot(
        stopped,
        [0.97] * len(stopped),
        "x",
        color="grey",
        transform=axes.get_xaxis_transform(),
        label="stopped or failed",
    )
    axes.set(xlabel="Trial", ylabel="Validation loss")
    axes.locator_params(axis="x", integer=True)
    axes.margins(y=0.15)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    figures.save(figure, folder / "history.png")
    if len(set(losses)) < 2:
        return
    with warnings.catch_warnings(action="ignore"):
        importance = optuna.importance.get_param_importances(study)
    figure = figures.canvas(title, 6, 3.6)
    axes = figure.add_subplot()
    axes.barh(list(importance)[::-1], list(importance.values())[::-1])
    axes.set_xlabel(f"Importance, from {len(done)} finished trials")
    figures.save(figure, folder / "importance.png")
