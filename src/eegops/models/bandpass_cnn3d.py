"""The 3D CNN on filter-bank statistics, from Berger and Yao."""

from torch import nn

from eegops.common.settings import Count, Dropout
from eegops.models.layers import FeaturesAndHead, Shape, Stack, dense


class BandpassCnn3d(FeaturesAndHead):
    """1 x 28 x 28 x 5 through 6, 12 and 24 filters. They are padded: the last would not fit otherwise.

    Args:
        hidden: The units of the hidden layer.
        dropout: The share of that layer's outputs that is dropped in training.
    """

    def __init__(self, shape: Shape, n_classes: int, hidden: Count = 56, dropout: Dropout = 0.0) -> None:
        super().__init__()
        stack = Stack(shape)
        stack.conv(6, 3, same=True, activation=nn.ReLU)
        stack.conv_pool_relu(12, 2, same=True)
        stack.conv_pool_relu(24, 3, same=True)
        self.features, self.head = stack.build(), dense([stack.size, hidden, n_classes], dropout=dropout)


NETWORK = BandpassCnn3d
