"""The DataModule of a fold.

A Lightning batch here is a list of minibatches of row indices. The module reads each straight from the
memory map, which spares a small network the cost of Lightning's hooks on every optimiser step.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import ceil
from pathlib import Path

import numpy as np
import pytorch_lightning as pl

from eegops.common.store import Store, StoreWriter
from eegops.representations.base import Representation, represent
from eegops.training.augment import recombine
from eegops.training.spec import Augmentation, Training
from eegops.training.standardised import blocks


class Examples:
    """The rows of a tensor, followed by any artificial rows."""

    def __init__(self, tensor: Store) -> None:
        self.tensor, self.shape, self.targets = tensor, tensor.shape, tensor.targets
        self._stored = len(self.targets)
        self._artificial: Store | None = None

    def augment(
        self,
        epochs: Store,
        train: np.ndarray,
        settings: Augmentation,
        representation: Representation,
        seed: int,
        scratch: Path,
    ) -> np.ndarray:
        """Make artificial rows from the ``train`` rows alone, and return ``train`` with them."""
        rows, read = recombine(epochs, train, settings, np.random.default_rng(seed), representation)
        writer = StoreWriter(scratch)
        for values, made in represent(representation, read, rows, epochs.signals):
            writer.append(values, made)
        writer.close(epochs.signals, representation.basis(epochs.signals), classes=epochs.classes)
        self._artificial = Store(scratch)
        self.targets = np.concatenate([self.targets, self._artificial.targets])
        return np.concatenate([train, self._stored + np.arange(len(rows))])

    def __call__(self, indices: np.ndarray) -> np.ndarray:
        """Float32 examples."""
        if self._artificial is None:
            return self.tensor[indices]
        values, real = np.empty((len(indices), *self.shape), np.float32), indices < self._stored
        values[real], values[~real] = (self.tensor[indices[real]], self._artificial[indices[~real] - self._stored])
        return values


def draw_batches(targets: np.ndarray, settings: Training, rng: np.random.Generator, world: int = 1) -> list[np.ndarray]:
    """An epoch's minibatches for ``world`` devices, as positions in ``targets``; device r takes [r::world].

    A balanced minibatch holds every class equally often: a small class is gone through again as needed.
    """
    size = min(settings.batch_size or len(targets), len(targets))
    count = min(ceil(len(targets) / size), settings.steps or len(targets))
    if settings.balanced:
        classes = [np.flatnonzero(targets == c) for c in np.unique(targets)]
        each = max(1, round(size / len(classes) / world))
    else:
        classes, each = [np.arange(len(targets))], max(2, size // world)
    needed = count * world * each
    draws = [
        np.concatenate([rng.permutation(rows) for _ in range(ceil(needed / len(rows)))])[:needed] for rows in classes
    ]
    return list(np.hstack([draw.reshape(count * world, each) for draw in draws]))


@dataclass
class Minibatches:
    """Row indices, in a type that Lightning passes on without looking inside."""

    indices: list[np.ndarray]


class _Loader:
    """One Lightning batch an epoch."""

    def __init__(self, draw: Callable[[], list[np.ndarray]]) -> None:
        self._draw = draw

    def __len__(self) -> int:
        return 1

    def __iter__(self) -> Iterator[Minibatches]:
        yield Minibatches(self._draw())


class FoldData(pl.LightningDataModule):
    """Serves the training and validation rows of one fit. It is never given the test rows."""

    def __init__(
        self, examples: Examples, train: np.ndarray, validation: np.ndarray, settings: Training, seed: int
    ) -> None:
        super().__init__()
        self.examples, self.train, self.validation = examples, train, validation
        self.settings, self.seed = settings, seed

    def train_dataloader(self) -> _Loader:
        """New minibatches each epoch. Devices draw from one seed, so that their shares are disjoint."""
        rng, targets = np.random.default_rng(self.seed), self.examples.targets[self.train]
        rank, world = self.trainer.global_rank, self.trainer.world_size
        return _Loader(
            lambda: [self.train[batch] for batch in draw_batches(targets, self.settings, rng, world)[rank::world]]
        )

    def val_dataloader(self) -> _Loader:
        """This device's share of the validation rows: none is padded or repeated."""
        share = self.validation[self.trainer.global_rank :: self.trainer.world_size]
        return _Loader(lambda: list(blocks(share, self.examples.shape)))

    def transfer_batch_to_device(self, batch: Minibatches, device: object, dataloader_idx: int) -> Minibatches:
        """Indices stay on the host."""
        return batch
