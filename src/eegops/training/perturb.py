"""The usual augmentations of a minibatch. They draw from torch's generator, which a checkpoint keeps."""

import torch
from torch import Tensor

from eegops.training.spec import Perturbation


def perturbed(inputs: Tensor, settings: Perturbation) -> Tensor:
    """(batch, channels, samples) shifted in time, with noise, and with channels dropped. Noise suits any shape."""
    count, device = len(inputs), inputs.device
    if most := round(settings.shift * inputs.shape[-1]):
        moves = torch.randint(-most, most + 1, (count, 1, 1), device=device)
        places = (torch.arange(inputs.shape[-1], device=device) - moves).clamp(0, inputs.shape[-1] - 1)
        inputs = inputs.gather(-1, places.expand_as(inputs))
    if settings.noise:
        axes = tuple(range(1, inputs.dim()))
        spread = (inputs - inputs.mean(axes, keepdim=True)).square_().mean(axes, keepdim=True).sqrt_()
        inputs = torch.randn_like(inputs).mul_(settings.noise * spread).add_(inputs)
    if settings.channel_dropout:
        inputs = inputs * (torch.rand(count, inputs.shape[1], 1, device=device) >= settings.channel_dropout)
    return inputs
