"""The baseline recurrent network of Berger and Yao."""

from torch import Tensor, nn

from eegops.common.settings import Count, Dropout
from eegops.models.layers import Shape


class RawLstm(nn.Module):
    """One LSTM layer over time, read out at the last step.

    Args:
        hidden: The units of the LSTM.
        dropout: The share of that layer's outputs that is dropped in training.
    """

    def __init__(self, shape: Shape, n_classes: int, hidden: Count = 128, dropout: Dropout = 0.0) -> None:
        super().__init__()
        self.lstm = nn.LSTM(shape[0], hidden, batch_first=True)
        self.head = nn.Sequential(nn.Dropout(dropout), nn.Linear(hidden, n_classes))
        # The forget gate starts open, as in Keras, which the paper used.
        nn.init.ones_(self.lstm.get_parameter("bias_ih_l0")[hidden : 2 * hidden])

    def forward(self, batch: Tensor) -> Tensor:
        """(batch, channels, samples) to logits."""
        return self.head(self.lstm(batch.transpose(1, 2))[0][:, -1])


NETWORK = RawLstm
