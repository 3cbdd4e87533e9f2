"""EEGNet (Lawhern et al., 2018)."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from eegops.common.settings import Count, Dropout
from eegops.models.layers import Shape


class EegNet(nn.Module):
    """Temporal filters, ``depth`` spatial filters for each, and a separable convolution.

    The temporal and spatial steps are linear and commute, so the spatial one goes first and the temporal one
    filters 16 mixtures, not 8 copies of every channel. The batch norm that the paper has between them is
    left out: the one after them undoes its scale and shift.

    Args:
        filters: The temporal filters.
        depth: The spatial filters for each of those.
        kernel: The samples of a temporal filter.
        dropout: The share of values that is dropped in training, after each pooling.
    """

    def __init__(
        self,
        shape: Shape,
        n_classes: int,
        filters: Count = 8,
        depth: Count = 2,
        kernel: Count = 64,
        dropout: Dropout = 0.25,
    ) -> None:
        super().__init__()
        channels, samples = shape
        maps, first = filters * depth, min(4, samples)
        second = min(8, samples // first)
        self.depth = depth
        self.spatial = nn.Linear(channels, maps, bias=False)
        self.temporal = nn.Conv1d(1, filters, kernel, bias=False)
        self.layers = nn.Sequential(
            *(nn.BatchNorm1d(maps), nn.ELU(), nn.AvgPool1d(first), nn.Dropout(dropout), nn.ZeroPad1d((7, 8))),
            *(nn.Conv1d(maps, maps, 16, groups=maps, bias=False), nn.Conv1d(maps, maps, 1, bias=False)),
            *(nn.BatchNorm1d(maps), nn.ELU(), nn.AvgPool1d(second), nn.Dropout(dropout), nn.Flatten()),
        )
        self.head = nn.Linear(maps * (samples // first // second), n_classes)

    def forward(self, batch: Tensor) -> Tensor:
        """(batch, channels, samples) to logits."""
        mixed = torch.renorm(self.spatial.weight, 2, 0, 1.0) @ batch
        taps = self.temporal.weight[:, 0].flip(1).repeat_interleave(self.depth, dim=0)
        samples, kernel = batch.shape[2], taps.shape[1]
        length = -(-(samples + kernel) // 64) * 64
        spectra = torch.fft.rfft(mixed.float(), length) * torch.fft.rfft(taps.float(), length)
        filtered = torch.fft.irfft(spectra, length)[..., kernel // 2 : kernel // 2 + samples]
        return functional.linear(self.layers(filtered), torch.renorm(self.head.weight, 2, 0, 0.25), self.head.bias)


NETWORK = EegNet
