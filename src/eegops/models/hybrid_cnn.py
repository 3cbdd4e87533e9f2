"""The hybrid CNN of Montilla-Trochez et al."""

from torch import Tensor, nn

from eegops.common.settings import Count, Dropout
from eegops.models.layers import FeaturesAndHead, Shape, Stack, dense, rescale


class HybridCnn(FeaturesAndHead):
    """Four blocks of 3 x 3 convolution, batch norm and pooling (average twice, then max); two dense layers.

    Args:
        hidden: The units of the hidden layer.
        dropout: The share of that layer's outputs that is dropped in training.
        size: The height and width to which images are rescaled.
    """

    def __init__(
        self,
        shape: Shape,
        n_classes: int,
        hidden: Count = 64,
        dropout: Dropout = 0.25,
        size: tuple[Count, Count] = (32, 32),
    ) -> None:
        super().__init__()
        self.size = size
        stack = Stack((shape[0], *size))
        for block, filters in enumerate((16, 32, 64, 64)):
            stack.conv(filters, 3, same=True)
            stack.layers += [nn.BatchNorm2d(filters), nn.ReLU()]
            stack.pool(average=block < 2)
        self.features, self.head = stack.build(), dense([stack.size, hidden, n_classes], dropout=dropout)

    def forward(self, batch: Tensor) -> Tensor:
        """(batch, planes, height, width) to logits."""
        return super().forward(rescale(batch, self.size))


NETWORK = HybridCnn
