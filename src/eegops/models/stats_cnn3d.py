"""The 3D CNN on wavelet statistics, from Berger and Yao."""

from torch import nn

from eegops.common.settings import Count, Dropout
from eegops.models.layers import FeaturesAndHead, Shape, Stack, dense


class StatsCnn3d(FeaturesAndHead):
    """1 x 6 x 6 x 4 through 6, 12 and 24 padded filters of 2 x 2 x 2. Only the pooling is not linear.

    Args:
        hidden: The units of the hidden layer.
        dropout: The share of that layer's outputs that is dropped in training.
    """

    def __init__(self, shape: Shape, n_classes: int, hidden: Count = 10, dropout: Dropout = 0.0) -> None:
        super().__init__()
        stack = Stack(shape)
        stack.conv(6, 2, same=True)
        for filters in (12, 24):
            stack.conv(filters, 2, same=True)
            stack.pool()
        self.features, self.head = stack.build(), dense([stack.size, hidden, n_classes], nn.Identity, dropout)


NETWORK = StatsCnn3d
