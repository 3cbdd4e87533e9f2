"""The loss of a large minibatch, computed a piece at a time, which bounds the memory of its activations."""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor


class _KnownGradient(torch.autograd.Function):
    """A loss whose gradient has been computed already. To Lightning it is like any other."""

    @staticmethod
    def forward(ctx: Any, loss: Tensor, gradients: list[Tensor | None], *parameters: Tensor) -> Tensor:
        ctx.gradients = gradients
        return loss.clone()

    @staticmethod
    def backward(ctx: Any, *outer: Tensor) -> Any:
        return None, None, *(None if gradient is None else gradient * outer[0] for gradient in ctx.gradients)


def loss_in_pieces(
    loss_of: Callable[[Tensor, Tensor], Tensor], inputs: Tensor, targets: Tensor, size: int, parameters: list[Tensor]
) -> Tensor:
    """``loss_of(inputs, targets)``, which must be a mean over the rows, from ``size`` rows at a time."""
    total, gradients = torch.zeros(()), list[Tensor | None]([None] * len(parameters))
    for piece in zip(inputs.split(size), targets.split(size), strict=True):
        loss = loss_of(*piece) * (len(piece[1]) / len(targets))
        total = total + loss.detach()
        for index, new in enumerate(torch.autograd.grad(loss, parameters, allow_unused=True)):
            old = gradients[index]
            gradients[index] = old if new is None else new if old is None else old + new
    return _KnownGradient.apply(total, gradients, *parameters)
