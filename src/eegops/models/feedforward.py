"""The feedforward network of Montilla-Trochez et al."""

from math import prod

from torch import Tensor, nn

from eegops.common.settings import Count, Dropout
from eegops.models.layers import Shape, dense, rescale


class Feedforward(nn.Module):
    """Two hidden layers. Images are first rescaled to ``size``.

    Args:
        hidden: The units of the first hidden layer. The second has half as many.
        dropout: The share of those layers' outputs that is dropped in training.
        size: The height and width to which images are rescaled.
    """

    def __init__(
        self,
        shape: Shape,
        n_classes: int,
        hidden: Count = 128,
        dropout: Dropout = 0.0,
        size: tuple[Count, Count] = (21, 32),
    ) -> None:
        super().__init__()
        self.size = size if len(shape) == 3 else None
        inputs = shape[0] * prod(size) if self.size else prod(shape)
        self.layers = dense([inputs, hidden, max(1, hidden // 2), n_classes], dropout=dropout)

    def forward(self, batch: Tensor) -> Tensor:
        """(batch, *shape) to logits."""
        return self.layers(rescale(batch, self.size) if self.size else batch)


NETWORK = Feedforward
