"""The five-convolution network of Bajaj's thesis, section 7.2, and its variant with a branch a band."""

import torch
from torch import Tensor, nn

from eegops.common.settings import Count, Dropout
from eegops.models.layers import Shape, Stack, dense, fast_layout


class SsfiCnn(nn.Module):
    """32, 16, 16, 16 and 16 filters of 3 x 3, pooled after the first four, then two dense layers.

    Args:
        per_band: Whether each band has convolutions of its own.
        hidden: The units of the first hidden layer. The second has half as many.
        dropout: The share of those layers' outputs that is dropped in training.
    """

    def __init__(
        self, shape: Shape, n_classes: int, per_band: bool = False, hidden: Count = 64, dropout: Dropout = 0.0
    ) -> None:
        super().__init__()
        self.branches = nn.ModuleList()
        for _ in range(shape[0] if per_band else 1):
            stack = Stack((1 if per_band else shape[0], *shape[1:]))
            for filters in (32, 16, 16, 16):
                stack.conv_pool_relu(filters, 3, same=True)
            stack.conv(16, 3, same=True, activation=nn.ReLU)
            self.branches.append(stack.build())
        self.head = dense([len(self.branches) * stack.size, hidden, max(1, hidden // 2), n_classes], dropout=dropout)
        for layer in self.modules():
            if isinstance(layer, nn.Conv2d | nn.Linear) and layer.bias is not None:
                # Eight layers of torch's default scale leave too little signal to outweigh L2 0.01.
                nn.init.kaiming_uniform_(layer.weight, nonlinearity="relu")
                nn.init.zeros_(layer.bias)

    def forward(self, images: Tensor) -> Tensor:
        """(batch, bands, height, width) to logits."""
        parts = zip(self.branches, images.chunk(len(self.branches), dim=1), strict=True)
        return self.head(torch.cat([branch(fast_layout(part)) for branch, part in parts], dim=1))


NETWORK = SsfiCnn
