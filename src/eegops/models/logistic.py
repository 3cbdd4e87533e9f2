"""Logistic regression, solved by scikit-learn and kept as a linear layer."""

import warnings
from math import prod

import numpy as np
import torch
from torch import Tensor, nn

from eegops.common.settings import Positive
from eegops.models.layers import Shape

_GRID = tuple(np.logspace(-3.5, 1, 10))


class Logistic(nn.Module):
    """``c`` is the inverse L2 strength. Without it, the value with the lowest validation loss is taken."""

    def __init__(self, shape: Shape, n_classes: int, c: Positive | None = None) -> None:
        super().__init__()
        self.c = c
        self.linear = nn.Linear(prod(shape), n_classes)

    def features(self, batch: Tensor) -> Tensor:
        """What the linear layer sees."""
        return batch.flatten(1)

    def solve(self, train: tuple[Tensor, Tensor], validation: tuple[Tensor, Tensor], balanced: bool) -> None:
        """Fit on the training rows, along a path of weakening penalties."""
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.linear_model import LogisticRegression

        inputs, held = self.features(train[0]).numpy(), self.features(validation[0])
        n_classes, present = self.linear.out_features, np.unique(train[1].numpy())
        counts = torch.bincount(validation[1], minlength=n_classes).clamp(min=1)
        solver = LogisticRegression(class_weight="balanced" if balanced else None, max_iter=300, warm_start=True)
        best = np.inf
        for c in (self.c,) if self.c else _GRID:
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                solver.set_params(C=c).fit(inputs, train[1].numpy())
            weight, bias = torch.zeros_like(self.linear.weight), torch.full((n_classes,), -30.0)
            bias[present] = 0
            fitted = present[-len(solver.coef_) :]  # for two classes scikit-learn gives the second's logit alone
            weight[fitted], bias[fitted] = (torch.tensor(solver.coef_).float(), torch.tensor(solver.intercept_).float())
            loss = float(
                nn.functional.cross_entropy(held @ weight.T + bias, validation[1], 1 / counts if balanced else None)
            )
            if loss < best:
                best = loss
                self.linear.load_state_dict({"weight": weight, "bias": bias})

    def forward(self, batch: Tensor) -> Tensor:
        """(batch, *shape) to logits."""
        return self.linear(self.features(batch))


NETWORK = Logistic
