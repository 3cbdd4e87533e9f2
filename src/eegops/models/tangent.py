"""The Riemannian tangent space of covariance matrices (Barachant et al., 2012)."""

import warnings

import torch
from torch import Tensor

from eegops.models.layers import Shape

_LEAST_SAMPLE = 64


def tangent_size(shape: Shape) -> int:
    """How many features (planes, channels, channels) gives."""
    planes, channels, columns = shape
    if channels != columns:
        raise ValueError("it takes covariance matrices")
    return planes * channels * (channels + 1) // 2


def no_whitening(shape: Shape) -> Tensor:
    """An identity matrix for each plane."""
    return torch.eye(shape[1], dtype=torch.float64).repeat(shape[0], 1, 1)


def mean_whitening(matrices: Tensor) -> Tensor:
    """For each plane of (n, planes, channels, channels), the inverse square root of the Riemannian mean."""
    from pyriemann.geometry.base import invsqrtm
    from pyriemann.geometry.mean import mean_riemann

    # The reference need not be exact: any point near the mean gives the same geometry to first order.
    # So a seeded sample stands for all, and the iteration ends early.
    order = torch.randperm(len(matrices), generator=torch.Generator().manual_seed(0))
    matrices = matrices[order[: max(_LEAST_SAMPLE, len(matrices) // 4)]]
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        means = [mean_riemann(plane.numpy(), tol=1e-2, maxiter=3) for plane in matrices.double().transpose(0, 1)]
    return torch.stack([torch.tensor(invsqrtm(mean)) for mean in means])


def tangent_vectors(matrices: Tensor, whitening: Tensor) -> Tensor:
    """As pyriemann's ``tangent_space`` gives them."""
    values, vectors = torch.linalg.eigh(whitening @ matrices.double() @ whitening)
    logs = (vectors * values.clamp(min=1e-12).log().unsqueeze(-2)) @ vectors.mT
    row, column = torch.triu_indices(*matrices.shape[2:], device=matrices.device)
    return (logs[..., row, column] * torch.where(row == column, 1, 2**0.5)).flatten(1).float()
