"""Fit a scikit-learn estimator inside a fold."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from eegops.common.errors import EegopsError, first_line
from eegops.common.skops_files import read_estimator, write_estimator
from eegops.common.store import Store
from eegops.models.estimators import build_estimator, modules_of
from eegops.training.fitted import Context, Fitted
from eegops.training.shared_steps import SharedSteps
from eegops.training.spec import Hardware

_BLOCK = 1024
_TRIED_ROWS = 3


@contextmanager
def _explained(doing: str) -> Iterator[None]:
    """The estimator's failure as a short error. MNE's estimators would report on every fit."""
    with sys.modules["mne"].use_log_level("ERROR") if "mne" in sys.modules else nullcontext():
        try:
            yield
        except (ValueError, TypeError, LookupError, AttributeError, NameError, ArithmeticError, RuntimeError) as error:
            raise EegopsError(
                f"the estimator failed to {doing} ({first_line(error)}). Check its steps and the `representation`."
            ) from error


@dataclass
class FittedEstimator:
    """An estimator that takes examples as float64, and was given the classes as their indices."""

    suffix: ClassVar[str] = ".skops"
    is_small: ClassVar[bool] = False
    estimator: Any
    n_classes: int
    shared: SharedSteps | None = None

    def _scores(self, values: np.ndarray) -> np.ndarray:
        """For the classes that it knows. Without probabilities of its own: the softmax of its margins, or its votes."""
        from scipy.special import softmax

        estimator = self.estimator
        if self.shared:
            estimator, values = estimator[len(self.shared.steps) :], self.shared(values)
        else:
            values = values.astype(np.float64)
        if hasattr(estimator, "predict_proba"):
            return estimator.predict_proba(values)
        if hasattr(estimator, "decision_function"):
            margins = estimator.decision_function(values)
            return softmax(np.c_[np.zeros(len(values)), margins] if margins.ndim == 1 else margins, axis=1)
        return estimator.predict(values)[:, None] == self._classes()

    def _classes(self) -> np.ndarray:
        return np.asarray(getattr(self.estimator, "classes_", range(self.n_classes)), int)

    def probabilities(
        self, read: Callable[[np.ndarray], np.ndarray], indices: np.ndarray, hardware: Hardware | None = None
    ) -> np.ndarray:
        """(rows, classes)."""
        found = np.zeros((len(indices), self.n_classes))
        with _explained("predict"):
            for start in range(0, len(indices), _BLOCK):
                values = read(indices[start : start + _BLOCK])
                found[start : start + _BLOCK, self._classes()] = self._scores(values)
        if not np.isfinite(found).all():
            raise EegopsError("the estimator's probabilities are not finite. Regularise it, or drop flat channels.")
        return found

    def features(self, read: Callable[[np.ndarray], np.ndarray], indices: np.ndarray) -> np.ndarray:
        """(rows, features): what the last step of a pipeline gets, or else the examples."""
        values = read(indices).astype(np.float64)
        if len(getattr(self.estimator, "steps", ())) > 1:
            with _explained("transform"):
                values = self.estimator[:-1].transform(values)
        return np.asarray(values).reshape(len(indices), -1)

    def save(self, path: Path) -> None:
        """Write it with skops."""
        write_estimator(path, self.estimator)

    @classmethod
    def load(cls, path: Path, network: dict[str, Any], n_classes: int) -> Self:
        """Read what ``save`` wrote."""
        return cls(read_estimator(path, modules_of(network)), n_classes)


def _fitted_on(rows: np.ndarray, estimator: Any, tensor: Store, shared: SharedSteps | None) -> FittedEstimator:
    from sklearn.base import clone

    with _explained(f"fit examples of shape {tensor.shape}"):
        fresh, examples, classes = clone(estimator), tensor[rows], tensor.targets[rows]
        if shared:
            first = len(shared.steps)
            fresh.steps[first:] = fresh[first:].fit(shared(examples), classes).steps
        else:
            fresh.fit(examples.astype(np.float64), classes)
    return FittedEstimator(fresh, len(tensor.classes), shared)


def _completed(estimator: Any, tensor: Store, seed: int) -> Any:
    """With a seed wherever it has none, and with the rate and channels for the transformers of eegops."""
    given = estimator.get_params()
    estimator.set_params(**{k: seed for k, v in given.items() if k.rpartition("__")[2] == "random_state" and v is None})
    for step in given.values():
        if hasattr(step, "fill_in") and not isinstance(step, type):
            step.fill_in(tensor.signals)
    return estimator


def fit_estimator(
    tensor: Store, network: dict[str, Any], rows: tuple[np.ndarray, np.ndarray], seed: int, context: Context
) -> Fitted:
    """Fit on the training rows, to predict the validation rows. Then fit on both, as scikit-learn would."""
    estimator, validation = _completed(build_estimator(network), tensor, seed), np.sort(rows[1])
    tried = rows[0][:_TRIED_ROWS]
    with _explained("fit"):
        shared = SharedSteps.of(estimator, tensor[tried].astype(np.float64), tensor.targets[tried])
    first = _fitted_on(rows[0], estimator, tensor, shared)
    if context.validation_only:
        return Fitted(first)
    said = first.probabilities(tensor.__getitem__, validation)
    return Fitted(_fitted_on(np.union1d(*rows), estimator, tensor, shared), validated=(validation, said))
