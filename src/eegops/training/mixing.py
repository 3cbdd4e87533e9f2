"""Weights for a sum of several models' scores, fitted on rows that those models were not trained on."""

import numpy as np
from scipy.special import softmax

FLOOR = 1e-6


def log_scores(probabilities: np.ndarray) -> np.ndarray:
    """Log probabilities with a mean of 0 over the classes, so that zeros stand for no opinion."""
    logs = np.log(np.maximum(probabilities, FLOOR), dtype=np.float64)
    return logs - logs.mean(axis=-1, keepdims=True)


def trial_shares(trials: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """A weight for each row, from two arrays of codes. They add up to the number of trials, equally for each class."""
    shares = 1 / np.bincount(trials)[trials]
    of_class = np.bincount(labels, shares)
    return shares * shares.sum() / (of_class > 0).sum() / of_class[labels]


def fit_mixture(
    scores: np.ndarray,
    labels: np.ndarray,
    shares: np.ndarray,
    centre: np.ndarray,
    spread: float | np.ndarray,
    signed: int = 0,
) -> np.ndarray:
    """The weights of (models, rows, classes) whose sum has the lowest log loss, under a normal prior about ``centre``.

    None is negative, but for the last ``signed``.
    """
    from scipy.optimize import minimize

    truth = np.eye(scores.shape[2])[labels]

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        said, moved = softmax(np.tensordot(weights, scores, 1), axis=1), (weights - centre) / spread
        value = moved @ moved / 2 - shares @ np.log((said * truth).sum(axis=1).clip(1e-300))
        return value, np.tensordot(scores, shares[:, None] * (said - truth), 2) + moved / spread

    bounds = [(0, None)] * (len(scores) - signed) + [(None, None)] * signed
    return minimize(loss, centre, jac=True, method="L-BFGS-B", bounds=bounds).x
