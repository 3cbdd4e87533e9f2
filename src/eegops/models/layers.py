"""Building blocks that keep a paper's shapes on its own input, and still fit any other."""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any

import torch
from torch import Tensor, nn

from eegops.models.fast_layers import ThinConv3d

Shape = tuple[int, ...]
_THIN = 6


class Stack:
    """Collects convolutions and poolings while tracking the shape, (planes, *space)."""

    def __init__(self, shape: Shape) -> None:
        if len(shape) not in (3, 4):
            raise ValueError("it takes images or volumes")
        self.planes, self.space = shape[0], tuple(shape[1:])
        self.layers: list[nn.Module] = []

    def conv(
        self, planes: int, kernel: int, same: bool = False, activation: Callable[[], nn.Module] | None = None
    ) -> None:
        """Without padding, unless ``same`` is set or an axis is shorter than the kernel."""
        padded = [same or size < kernel for size in self.space]
        kind: Any = nn.Conv2d if len(self.space) == 2 else ThinConv3d if self.space[2] <= _THIN else nn.Conv3d
        if kernel % 2 == 0 and any(padded):  # an even kernel takes its extra column at the end
            pad: Any = nn.ZeroPad2d if len(self.space) == 2 else nn.ZeroPad3d
            self.layers.append(pad(tuple(amount for on in reversed(padded) for amount in (0, int(on)))))
        self.layers.append(kind(self.planes, planes, kernel, padding=tuple((kernel - 1) // 2 * on for on in padded)))
        self.planes = planes
        self.space = tuple(size if on else size - kernel + 1 for size, on in zip(self.space, padded, strict=True))
        if activation:
            self.layers.append(activation())

    def pool(self, window: Sequence[int] | None = None, average: bool = False) -> None:
        """Halve each axis that can be halved."""
        sizes = tuple(min(w, size) for w, size in zip(window or [2] * len(self.space), self.space, strict=True))
        kind: Any = nn.AvgPool2d if average else nn.MaxPool2d if len(sizes) == 2 else nn.MaxPool3d
        self.layers.append(kind(sizes))
        self.space = tuple(size // w for size, w in zip(self.space, sizes, strict=True))

    def conv_pool_relu(self, planes: int, kernel: int, same: bool = False, window: Sequence[int] | None = None) -> None:
        """ReLU and max-pooling commute; pooling first leaves ReLU a fraction of the values."""
        self.conv(planes, kernel, same)
        self.pool(window)
        self.layers.append(nn.ReLU())

    @property
    def size(self) -> int:
        """The number of values that come out."""
        return self.planes * prod(self.space)

    def build(self) -> nn.Sequential:
        """The layers so far."""
        return nn.Sequential(*self.layers)


def dense(sizes: Sequence[int], activation: Callable[[], nn.Module] = nn.ReLU, dropout: float = 0) -> nn.Sequential:
    """Flatten, then fully connected layers through ``sizes``; the last gives logits."""
    layers: list[nn.Module] = [nn.Flatten()]
    for before, after in zip(sizes[:-2], sizes[1:-1], strict=True):
        layers += [nn.Linear(before, after), activation(), nn.Dropout(dropout)]
    return nn.Sequential(*layers, nn.Linear(sizes[-2], sizes[-1]))


def rescale(images: Tensor, size: Sequence[int]) -> Tensor:
    """Bilinear rescaling, with anti-aliasing."""
    return nn.functional.interpolate(images, tuple(size), mode="bilinear", antialias=True)


def fast_layout(batch: Tensor) -> Tensor:
    """Images and volumes with their planes last in memory, which CPU convolutions and pooling run fastest on."""
    formats = {4: torch.channels_last, 5: torch.channels_last_3d}
    return batch.to(memory_format=formats[batch.dim()]) if batch.dim() in formats else batch


class FeaturesAndHead(nn.Module):
    """The usual form of a convolutional classifier."""

    features: nn.Module
    head: nn.Module

    def forward(self, batch: Tensor) -> Tensor:
        """(batch, *shape) to logits."""
        return self.head(self.features(fast_layout(batch)))
