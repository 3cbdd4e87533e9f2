"""Logistic regression in the Riemannian tangent space of covariances (Barachant et al., 2012)."""

import warnings

import torch
from torch import Tensor

from eegops.common.settings import Positive
from eegops.models.layers import Shape
from eegops.models.logistic import Logistic


class TangentSpace(Logistic):
    """Takes (planes, channels, channels). Each plane's reference is the training rows' Riemannian mean."""

    whitening: Tensor

    def __init__(self, shape: Shape, n_classes: int, c: Positive | None = None) -> None:
        planes, channels, columns = shape
        if channels != columns:
            raise ValueError("it takes covariance matrices")
        super().__init__((planes * channels * (channels + 1) // 2,), n_classes, c)
        self.register_buffer("whitening", torch.eye(channels, dtype=torch.float64).repeat(planes, 1, 1))

    def features(self, batch: Tensor) -> Tensor:
        """The tangent vectors, as pyriemann's ``tangent_space`` gives them."""
        values, vectors = torch.linalg.eigh(self.whitening @ batch.double() @ self.whitening)
        logs = (vectors * values.clamp(min=1e-12).log().unsqueeze(-2)) @ vectors.mT
        row, column = torch.triu_indices(*batch.shape[2:], device=batch.device)
        return (logs[..., row, column] * torch.where(row == column, 1, 2**0.5)).flatten(1).float()

    def solve(self, train: tuple[Tensor, Tensor], validation: tuple[Tensor, Tensor], balanced: bool) -> None:
        """Find the references, then fit."""
        from pyriemann.geometry.base import invsqrtm
        from pyriemann.geometry.mean import mean_riemann

        # The reference need not be exact: any point near the mean gives the same geometry to first order.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            for plane, matrices in enumerate(train[0].double().transpose(0, 1)):
                self.whitening[plane] = torch.tensor(invsqrtm(mean_riemann(matrices.numpy(), tol=1e-2, maxiter=4)))
        super().solve(train, validation, balanced)


NETWORK = TangentSpace
