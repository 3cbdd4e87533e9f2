"""Whole fits against the same layers in stock loops: the same first weights, batches and validation.

The two agree if their validation losses do, epoch by epoch. Dropout is off, since the loops would draw it differently.
"""

import copy
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pytorch_lightning as pl
import torch
from pytorch_lightning.loggers import MLFlowLogger
from torch import Tensor, nn
from torch.nn import functional
from torch.utils.data import DataLoader, TensorDataset
from torch.utils.flop_counter import FlopCounterMode

from benchmarks.harness import Result, error, race, tensor_of
from eegops.models import build_network
from eegops.training.data import draw_batches
from eegops.training.fit import fit
from eegops.training.spec import Training

Loss = Callable[[nn.Module, Tensor, Tensor], Tensor]


def cross_entropy(network: nn.Module, inputs: Tensor, targets: Tensor) -> Tensor:
    """The loss of a classifier."""
    return functional.cross_entropy(network(inputs), targets)


class Case:
    """A network, simulated examples, and the batches that a fit draws from them."""

    def __init__(
        self, folder: Path, network: dict[str, Any], shape: tuple[int, ...], count: int, **training: Any
    ) -> None:
        self.network = network
        self.settings = Training(balanced=False, patience=None, scaling="none", learning_rate=1e-4, **training)
        values = np.random.default_rng(0).normal(size=(count, *shape)).astype(np.float32)
        self.tensor = tensor_of(folder / network["kind"], values)
        self.inputs, self.targets = torch.from_numpy(values), torch.tensor(self.tensor.targets)
        self.validation, self.train = np.arange(count)[::8], np.delete(np.arange(count), np.s_[::8])

    def first_weights(self) -> Any:
        """The network as a fit with seed 0 starts it."""
        torch.manual_seed(0)
        return build_network(self.network, self.tensor.shape, 2)

    def epochs(self) -> list[list[np.ndarray]]:
        """The rows of each batch of each epoch."""
        rng, targets = np.random.default_rng(0), self.tensor.targets[self.train]
        return [[self.train[b] for b in draw_batches(targets, self.settings, rng)] for _ in range(self.settings.epochs)]

    def ours(self, precision: str = "float32") -> list[float]:
        """The pipeline's fit."""
        settings = self.settings.model_copy(update={"precision": precision})
        return fit(self.tensor, self.network, settings, (self.train, self.validation), 0).curves["val_loss"]

    def plain(self, layers: Callable[[Any], nn.Module], loss: Loss = cross_entropy) -> list[float]:
        """A PyTorch loop over tensors in memory, keeping the best epoch's weights."""
        network, curve = layers(self.first_weights()), []
        optimizer = torch.optim.Adam(network.parameters(), self.settings.learning_rate)
        for batches in self.epochs():
            for rows in batches:
                optimizer.zero_grad()
                loss(network, self.inputs[rows], self.targets[rows]).backward()
                optimizer.step()
            with torch.no_grad():
                curve.append(float(cross_entropy(network, self.inputs[self.validation], self.targets[self.validation])))
            if curve[-1] == min(curve):
                copy.deepcopy(network.state_dict())
        return curve

    def against_plain(
        self, name: str, layers: Callable[[Any], nn.Module], loss: Loss = cross_entropy
    ) -> Iterator[Result]:
        """In float32, and in bfloat16 where the CPU has it."""
        precisions = (
            ["float32", "bfloat16"] if torch.ops.mkldnn._is_mkldnn_bf16_supported() and "cnn" in name else ["float32"]
        )
        theirs, *ours = race(lambda: self.plain(layers, loss), *(partial(self.ours, p) for p in precisions), rounds=3)
        for (seconds, curve), suffix, tolerance in zip(ours, ("", "-bfloat16"), (1e-3, 0.1), strict=False):
            yield Result(name + suffix, "plain PyTorch", seconds, theirs[0], error(curve, theirs[1]), tolerance)


class Stock(pl.LightningModule):
    """The module of Lightning's own tutorial."""

    def __init__(self, network: nn.Module) -> None:
        super().__init__()
        self.network, self.curve = network, []

    def training_step(self, batch: list[Tensor]) -> Tensor:
        """Logs every step."""
        loss = cross_entropy(self.network, *batch)
        self.log("train_loss", loss)
        return loss

    def validation_step(self, batch: list[Tensor]) -> None:
        """One batch holds all validation rows."""
        self.curve.append(float(cross_entropy(self.network, *batch)))
        self.log("val_loss", self.curve[-1])

    def configure_optimizers(self) -> torch.optim.Optimizer:
        """Adam."""
        return torch.optim.Adam(self.parameters(), 1e-4)


def train_mlp(folder: Path) -> Iterator[Result]:
    """The 192-40-2 network on 2,240 rows for 60 epochs."""
    case = Case(folder, {"kind": "mlp"}, (192,), 2560, epochs=60)

    def layers(mlp: Any) -> nn.Module:
        return nn.Sequential(mlp.hidden, nn.Sigmoid(), mlp.output)

    class Sampler:
        def __init__(self) -> None:
            self.epochs = case.epochs()

        def __len__(self) -> int:
            return len(self.epochs[0])

        def __iter__(self) -> Iterator[list[int]]:
            yield from (rows.tolist() for rows in self.epochs[trainer.current_epoch])

    def lightning() -> list[float]:
        nonlocal trainer
        data, module = TensorDataset(case.inputs, case.targets), Stock(layers(case.first_weights()))
        logger = MLFlowLogger(tracking_uri=f"sqlite:///{folder}/mlflow.db", artifact_location=str(folder))
        quiet = dict.fromkeys(("enable_checkpointing", "enable_progress_bar", "enable_model_summary"), False)
        trainer = pl.Trainer(accelerator="cpu", max_epochs=60, logger=logger, num_sanity_val_steps=0, **quiet)
        trainer.fit(
            module,
            DataLoader(data, batch_sampler=Sampler()),
            DataLoader(data, batch_sampler=[case.validation.tolist()]),
        )
        return module.curve

    trainer = None
    ours, theirs = race(case.ours, lightning)
    yield Result("train-mlp", "stock Lightning", ours[0], theirs[0], error(ours[1], theirs[1]), 1e-3)
    yield from case.against_plain("train-mlp", layers)


class PlainAutoencoder(nn.Module):
    """The autoencoder as one would first write it."""

    def __init__(self, ours: Any) -> None:
        super().__init__()
        self.encoder, self.head = ours.encoder, ours.head
        self.kernels, self.biases = ours.decoder["kernels"], ours.decoder["biases"]

    def forward(self, images: Tensor, targets: Tensor | None = None) -> Tensor:
        """The logits or, with targets, the loss of parallel training."""
        code, places = images, []
        for conv in self.encoder[:2]:
            code, where = functional.max_pool2d(conv(code).relu(), 2, return_indices=True)
            places.append(where)
        code = self.encoder[2](code).relu()
        logits = self.head(code)
        if targets is None:
            return logits
        for level in (2, 1):
            code = functional.conv_transpose2d(code, self.kernels[level], self.biases[level], padding=1).relu()
            code = functional.max_unpool2d(code, places[level - 1], 2)
        rebuilt = functional.conv_transpose2d(code, self.kernels[0], self.biases[0], padding=1)
        return functional.cross_entropy(logits, targets) + functional.mse_loss(rebuilt, images)


def train_cnn2d(folder: Path) -> Iterator[Result]:
    """The SSFI network on 448 images for 3 epochs; the autoencoder, in parallel training, on 896 for 6."""

    def layers(ours: Any) -> nn.Module:
        convs = [layer for layer in ours.branches[0] if isinstance(layer, nn.Conv2d)]
        pooled = [layer for conv in convs[:4] for layer in (conv, nn.ReLU(), nn.MaxPool2d(2))]
        return nn.Sequential(*pooled, convs[4], nn.ReLU(), ours.head)

    yield from Case(folder, {"kind": "ssfi-cnn"}, (6, 64, 64), 512, epochs=3, batch_size=32).against_plain(
        "train-cnn2d", layers
    )
    case = Case(folder, {"kind": "autoencoder", "dropout": 0}, (3, 32, 32), 1024, epochs=6, method="parallel")
    yield from case.against_plain("train-cnn2d-autoencoder", PlainAutoencoder, lambda network, *batch: network(*batch))


def train_cnn3d(folder: Path) -> Iterator[Result]:
    """The CWT image network on 56 volumes of 42 x 42 x 42 for one epoch. The tests compare the gradients."""
    case = Case(folder, {"kind": "image-cnn3d"}, (1, 42, 42, 42), 64, epochs=1, batch_size=28)
    results = list(case.against_plain("train-cnn3d", lambda ours: nn.Sequential(ours.first, ours.second, ours.head)))
    with FlopCounterMode(display=False) as counter:
        case.first_weights()(case.inputs[:8]).sum().backward()
    matrix = torch.randn(2048, 2048)
    start = time.perf_counter()
    for _ in range(3):
        matrix @ matrix
    peak = 6 * 2048**3 / (time.perf_counter() - start)
    print(
        f"train-cnn3d: about {7 * counter.get_total_flops() / results[0].ours_seconds / 1e9:.0f} "
        f"GFLOP/s; a matrix product runs at {peak / 1e9:.0f}"
    )
    yield from results


CASES = {"train-mlp": train_mlp, "train-cnn2d": train_cnn2d, "train-cnn3d": train_cnn3d}
