"""The baseline CNN on folded raw signals, from Berger and Yao."""

from torch import Tensor

from eegops.common.settings import Count, Dropout
from eegops.models.layers import FeaturesAndHead, Shape, Stack, dense


class RawCnn(FeaturesAndHead):
    """14 channels x 126 samples (the first and last are dropped) fold into 42 x 42; 6, 12 and 24 filters.

    Args:
        hidden: The units of the hidden layer.
        dropout: The share of that layer's outputs that is dropped in training.
    """

    def __init__(self, shape: Shape, n_classes: int, hidden: Count = 128, dropout: Dropout = 0.0) -> None:
        super().__init__()
        channels, samples = shape
        self.image = (1, 3 * channels, (samples - 2) // 3)
        stack = Stack(self.image)
        for filters in (6, 12, 24):
            stack.conv_pool_relu(filters, 3)
        self.features, self.head = stack.build(), dense([stack.size, hidden, n_classes], dropout=dropout)

    def forward(self, batch: Tensor) -> Tensor:
        """(batch, channels, samples) to logits."""
        return super().forward(batch[..., 1 : 1 + 3 * self.image[2]].reshape(-1, *self.image))


NETWORK = RawCnn
