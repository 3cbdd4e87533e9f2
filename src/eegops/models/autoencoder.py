"""The image autoencoder and its classifier, from Do, sections 2.5 and 2.6."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from eegops.common.settings import Count, Dropout
from eegops.models.layers import Shape, dense, fast_layout

CODE_PLANES = 16
Pooled = list[tuple[Tensor, torch.Size]]


def _unpool(values: Tensor, where: Tensor, size: torch.Size) -> Tensor:
    """``max_unpool2d`` that keeps the planes last in memory, forwards and backwards."""
    values, where = (batch.permute(0, 2, 3, 1).flatten(1, 2) for batch in (values, where))
    full = values.new_zeros(len(values), size.numel(), values.shape[2]).scatter_(1, where, values)
    return full.unflatten(1, size).permute(0, 3, 1, 2)


class Autoencoder(nn.Module):
    """3 x 32 x 32 to a 16 x 8 x 8 code. A small classifier reads the code.

    Args:
        tied: Whether the decoder uses the encoder's kernels.
        filters: The filters of the first two convolutions.
        hidden: The units of the classifier's hidden layer.
        dropout: The share of values that is dropped in training, at each pooling and unpooling.
    """

    def __init__(
        self,
        shape: Shape,
        n_classes: int,
        tied: bool = False,
        filters: Count = 16,
        hidden: Count = 16,
        dropout: Dropout = 0.25,
    ) -> None:
        super().__init__()
        planes, height, width = shape
        steps = list(zip((planes, filters, filters), (filters, filters, CODE_PLANES), strict=True))
        self.encoder = nn.ModuleList(nn.Conv2d(before, after, 3, padding=1) for before, after in steps)
        self.head = dense([CODE_PLANES * (height // 4) * (width // 4), hidden, n_classes], nn.Sigmoid)
        self.decoder = nn.ModuleDict()
        self.decoder["biases"] = nn.ParameterList(torch.zeros(before) for before, _ in steps)
        if not tied:
            self.decoder["kernels"] = nn.ParameterList(torch.empty(after, before, 3, 3) for before, after in steps)
        self.dropout = dropout
        for kernel in (*self.encoder.parameters(), *self.decoder.parameters()):
            if kernel.dim() == 4:
                nn.init.xavier_normal_(kernel)

    def _drop(self, batch: Tensor) -> Tensor:
        if not self.training or not self.dropout:
            return batch
        # Several times faster on a CPU than the Bernoulli draw of torch's own dropout.
        return batch * torch.rand_like(batch).ge_(self.dropout).div_(1 - self.dropout)

    def encode(self, images: Tensor) -> tuple[Tensor, Pooled]:
        """The code, and where each pooled maximum was."""
        batch, pooled = fast_layout(images), []
        for conv in list(self.encoder)[:2]:
            full = conv(batch)
            batch, where = functional.max_pool2d(full, 2, return_indices=True)
            batch = self._drop(batch.relu())
            pooled.append((where, full.shape[2:]))
        return self.encoder[2](batch).relu(), pooled

    def decode(self, code: Tensor, pooled: Pooled) -> Tensor:
        """The reconstructed images."""
        own = self.decoder["kernels"] if "kernels" in self.decoder else None  # noqa: SIM401
        kernels = list(own.parameters()) if own is not None else list(self.encoder.parameters())[::2]
        biases = list(self.decoder["biases"].parameters())
        for level in (2, 1):
            where, size = pooled[level - 1]
            code = functional.conv_transpose2d(code, kernels[level], biases[level], padding=1).relu()
            # Unpooling adds only zeros, so dropout before it is the same and draws a quarter of the numbers.
            code = _unpool(self._drop(code), where, size)
        return functional.conv_transpose2d(code, kernels[0], biases[0], padding=1)

    def forward(self, images: Tensor) -> Tensor:
        """(batch, planes, height, width) to logits."""
        return self.head(self.encode(images)[0])


NETWORK = Autoencoder
