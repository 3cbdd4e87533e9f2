"""The 192-40-2 network of Do, "Decoding EEG signals with various neural networks", section 2.4."""

from math import prod

import torch
from torch import Tensor, nn

from eegops.common.settings import Count, Dropout
from eegops.models.layers import Shape


class Mlp(nn.Module):
    """One sigmoid hidden layer.

    Args:
        hidden: The units of the hidden layer.
        dropout: The share of that layer's outputs that is dropped in training.
    """

    kept: Tensor  # 0 for each pruned input

    def __init__(self, shape: Shape, n_classes: int, hidden: Count = 40, dropout: Dropout = 0.0) -> None:
        super().__init__()
        self.hidden = nn.Linear(prod(shape), hidden)
        self.output = nn.Linear(hidden, n_classes)
        self.dropout = dropout
        self.register_buffer("kept", torch.ones(prod(shape)))

    def forward(self, batch: Tensor) -> Tensor:
        """(batch, *shape) to logits."""
        hidden = torch.sigmoid(self.hidden(batch.flatten(1) * self.kept))
        return self.output(nn.functional.dropout(hidden, self.dropout, self.training) if self.dropout else hidden)


NETWORK = Mlp
