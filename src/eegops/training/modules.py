"""The ways of training: a classifier, an autoencoder, and both at once."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from math import cos, pi, prod
from typing import Any

import numpy as np
import pytorch_lightning as pl
import torch
from torch import Tensor
from torch.nn import functional
from torchmetrics import SumMetric
from torchmetrics.classification import MulticlassStatScores

from eegops.common.recall import mean_recall
from eegops.training.data import Examples, Minibatches
from eegops.training.spec import Training
from eegops.training.standardised import StandardisedNetwork

CURVES = ("train_loss", "val_loss", "val_accuracy", "val_balanced_accuracy")
_PIECE_VALUES = 500_000
Watcher = Callable[[int, float], None]
"""Called with the epoch and its validation loss; it may raise to end the fit."""


class Classifier(pl.LightningModule):
    """Minimises cross-entropy, and ends on the weights of the epoch with the lowest validation loss."""

    curves: Tensor

    def __init__(
        self, model: StandardisedNetwork, examples: Examples, settings: Training, watcher: Watcher | None = None
    ) -> None:
        super().__init__()
        self.automatic_optimization = False
        self.model, self.examples, self.settings, self.watcher = model, examples, settings, watcher
        n_classes = len(examples.tensor.classes)
        self.hits = MulticlassStatScores(n_classes, average=None, validate_args=False)
        self.train_loss = SumMetric(nan_strategy="disable")
        # A buffer, so that it comes back from DDP's processes together with the weights.
        self.register_buffer("curves", torch.full((settings.epochs, len(CURVES)), torch.nan))
        self._class_losses = torch.zeros(n_classes)
        self._best: tuple[float, int, dict[str, Tensor] | None] = (np.inf, 0, None)

    def learning_rates(self) -> dict[str | None, float]:
        """The rate of each part of the network by name, and under None of the rest. At 0 a part is frozen."""
        rates: dict[str | None, float] = {None: self.settings.learning_rate}
        if self.settings.method == "stepwise":
            rates["encoder"] = self.settings.encoder_learning_rate
        if hasattr(self.model.network, "decode"):
            rates["decoder"] = 0
        return rates

    def loss(self, inputs: Tensor, targets: Tensor) -> Tensor:
        """The training objective of a minibatch."""
        return functional.cross_entropy(self.model.network(inputs), targets)

    def judge(self, inputs: Tensor, targets: Tensor) -> tuple[Tensor, Tensor]:
        """Each validation row's loss, and its logits."""
        logits = self.model.network(inputs).float()
        return functional.cross_entropy(logits, targets, reduction="none"), logits

    def setup(self, stage: str) -> None:
        """Freeze before DDP looks for gradients."""
        # Spawned processes start with the metrics' states in memory that they all share.
        self.hits.reset()
        self.train_loss.reset()
        rates = self.learning_rates()
        for name, parameter in self.model.network.named_parameters():
            parameter.requires_grad_(rates.get(name.split(".")[0], rates[None]) > 0)

    def configure_optimizers(self) -> torch.optim.Optimizer:
        """L2 acts on kernels, not biases; as in Keras it adds l2 x the sum of squares to the loss."""
        rates = self.learning_rates()
        groups: dict[tuple[float, float], list[Tensor]] = {}
        for name, parameter in self.model.network.named_parameters():
            if parameter.requires_grad:
                decay = 2 * self.settings.l2 if parameter.dim() > 1 else 0
                groups.setdefault((rates.get(name.split(".")[0], rates[None]), decay), []).append(parameter)
        listed = [
            {"params": p, "lr": rate, "first_lr": rate, "weight_decay": decay} for (rate, decay), p in groups.items()
        ]
        if self.settings.optimizer == "rmsprop":
            return torch.optim.RMSprop(listed, alpha=0.9, eps=1e-7)  # Keras's constants
        return torch.optim.Adam(listed, fused=True)

    def _load(self, indices: np.ndarray) -> tuple[Tensor, Tensor]:
        inputs, targets = (torch.from_numpy(self.examples(indices)), torch.from_numpy(self.examples.targets[indices]))
        if self.device.type != "cpu":
            inputs, targets = inputs.to(self.device), targets.to(self.device)
        return self.model.scale(inputs), targets

    def _piece(self) -> int | None:
        """On a CPU, the gradient of a large minibatch is summed in pieces, which bounds its memory.

        Batch norm would see the pieces, so networks that have it take their minibatches whole.
        """
        if self.device.type != "cpu" or any("BatchNorm" in type(layer).__name__ for layer in self.model.modules()):
            return None
        return max(1, _PIECE_VALUES // prod(self.examples.shape))

    def training_step(self, batch: Minibatches, batch_idx: int) -> None:
        """An epoch of optimiser steps."""
        optimizer = self.trainer.optimizers[0]
        if self.settings.schedule == "cosine":
            for group in optimizer.param_groups:
                group["lr"] = group["first_lr"] * (1 + cos(pi * self.current_epoch / self.settings.epochs)) / 2
        backward: Any = self.manual_backward if self.trainer.world_size > 1 else Tensor.backward
        parameters = [parameter for group in optimizer.param_groups for parameter in group["params"]]
        total, piece = torch.zeros((), device=self.device), self._piece() or len(batch.indices[0])
        precision: Any = (
            nullcontext
            if self.settings.precision == "float32"
            else partial(torch.autocast, self.device.type, torch.bfloat16)
        )
        for indices in batch.indices:
            for start in range(0, len(indices), piece):
                part = indices[start : start + piece]
                with precision():
                    loss = self.loss(*self._load(part))
                loss = loss if len(part) == len(indices) else loss * (len(part) / len(indices))
                backward(loss)
                total += loss.detach()
            optimizer.step()
            for parameter in parameters:
                parameter.grad = None
        self.train_loss.update(total / (len(batch.indices) * self.trainer.world_size))

    def validation_step(self, batch: Minibatches, batch_idx: int) -> None:
        """Add up this device's validation rows."""
        self._class_losses = torch.zeros(len(self._class_losses), device=self.device)
        for indices in batch.indices:
            inputs, targets = self._load(indices)
            losses, logits = self.judge(inputs, targets)
            self._class_losses.index_add_(0, targets, losses)
            self.hits.update(logits.argmax(dim=1), targets)

    def on_validation_epoch_end(self) -> None:
        """Record the epoch, keep it if it is the best, and stop when patience runs out."""
        counts = self.hits.compute().cpu().numpy()
        losses = self.trainer.strategy.reduce(self._class_losses, reduce_op="sum").cpu().numpy()
        present = counts[:, 4] > 0
        right, support, losses = counts[present, 0], counts[present, 4], losses[present]
        loss = float((losses / support).mean() if self.settings.balanced else losses.sum() / support.sum())
        epoch = self.current_epoch
        scores = (self.train_loss.compute(), loss, right.sum() / support.sum(), mean_recall(right, support))
        self.curves[epoch] = torch.tensor([float(score) for score in scores])
        self.hits.reset()
        self.train_loss.reset()
        if loss < self._best[0]:
            self._best = (loss, epoch, {name: value.clone() for name, value in self.model.state_dict().items()})
        if not np.isfinite(loss) or epoch - self._best[1] >= (self.settings.patience or np.inf):
            self.trainer.should_stop = True
        elif self.watcher:
            self.watcher(epoch, loss)

    def on_train_end(self) -> None:
        """Go back to the best epoch."""
        if self._best[2]:
            self.model.load_state_dict(self._best[2])
        self._best = (np.inf, 0, None)


class Reconstructor(Classifier):
    """Trains the encoder and decoder alone, on the mean squared error: the first step of `stepwise`."""

    def learning_rates(self) -> dict[str | None, float]:
        """The head is frozen."""
        return {None: self.settings.pretrain_learning_rate, "head": 0}

    def loss(self, inputs: Tensor, targets: Tensor) -> Tensor:
        """Labels are not used."""
        return functional.mse_loss(self.model.network.decode(*self.model.network.encode(inputs)), inputs)

    def judge(self, inputs: Tensor, targets: Tensor) -> tuple[Tensor, Tensor]:
        """The reconstruction error."""
        code, pooled = self.model.network.encode(inputs)
        errors = (self.model.network.decode(code, pooled) - inputs).square().flatten(1).mean(dim=1)
        return errors, self.model.network.head(code)


class Joint(Classifier):
    """Trains the autoencoder and the classifier together, on the sum of their losses: `parallel`."""

    def learning_rates(self) -> dict[str | None, float]:
        """One rate for all."""
        return {None: self.settings.learning_rate}

    def loss(self, inputs: Tensor, targets: Tensor) -> Tensor:
        """Cross-entropy plus mean squared error."""
        network = self.model.network
        code, pooled = network.encode(inputs)
        return functional.cross_entropy(network.head(code), targets) + functional.mse_loss(
            network.decode(code, pooled), inputs
        )
