"""Your own network, with a callback of yours and one of Lightning's. What a callback logs is a curve in MLflow."""

import pytorch_lightning as pl
import torch
from pytorch_lightning.callbacks import EarlyStopping
from torch import nn

import eegops
from simulated import imagery_epochs


class LogPower(nn.Module):
    """Learnt filters in time and space, and the logarithm of their power."""

    def __init__(self, n_chans: int, n_outputs: int, filters: int = 8) -> None:
        super().__init__()
        self.filters = nn.Conv1d(n_chans, filters, 13, bias=False)
        self.head = nn.Sequential(nn.BatchNorm1d(filters), nn.Linear(filters, n_outputs))

    def forward(self, epochs: torch.Tensor) -> torch.Tensor:
        return self.head(self.filters(epochs).var(dim=-1).log())


class FilterSize(pl.Callback):
    def on_train_epoch_end(self, trainer: pl.Trainer, pl_module: pl.LightningModule) -> None:
        pl_module.log("filter_size", pl_module.model.network.filters.weight.norm())


training = {
    "learning_rate": 0.02,
    "epochs": 15,
    "callbacks": [FilterSize(), EarlyStopping("val_loss", patience=5)],
    "trainer": {"gradient_clip_val": 1.0},
}
result = eegops.evaluate(
    imagery_epochs(),
    models={"log-power": {"network": {"kind": LogPower, "filters": 4}, "training": training}},
    protocol={"kind": "cross-subject", "folds": 2},
    simulated=True,
)
print(result)
