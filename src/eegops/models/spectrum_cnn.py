"""The CNN on power spectra of Liu, Jiang and Lu (2017), section 3."""

from torch import nn

from eegops.common.settings import Count, Dropout
from eegops.models.layers import FeaturesAndHead, Shape, Stack, dense


class SpectrumCnn(FeaturesAndHead):
    """1 x 64 x 15 through 32, 256 and 1,024 filters to four hidden units. The 1 x 1 poolings do nothing.

    Args:
        hidden: The units of the hidden layer.
        dropout: The share of that layer's outputs that is dropped in training.
    """

    def __init__(self, shape: Shape, n_classes: int, hidden: Count = 4, dropout: Dropout = 0.25) -> None:
        super().__init__()
        stack = Stack(shape)
        stack.conv_pool_relu(32, 5, window=(2, 1))
        stack.conv(256, 3, activation=nn.ReLU)
        stack.conv(1024, 3, activation=nn.ReLU)
        # Four ReLUs behind 186,368 inputs die in the first steps; tanh cannot.
        self.features, self.head = stack.build(), dense([stack.size, hidden, n_classes], nn.Tanh, dropout)


NETWORK = SpectrumCnn
