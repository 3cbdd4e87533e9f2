"""Fit one network on training rows, with validation rows to choose its epoch."""

import ctypes
import platform
from functools import cache, partial
from math import prod
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import torch
from safetensors.torch import load_file, save_file

from eegops.common.errors import EegopsError
from eegops.common.files import replacing
from eegops.common.store import Store
from eegops.models.mlp import Mlp
from eegops.representations import build_representation
from eegops.training.data import Examples, FoldData
from eegops.training.devices import claim_device
from eegops.training.fitted import Context, Fitted, Watcher
from eegops.training.modules import Classifier, Joint, Reconstructor
from eegops.training.pretrained import load_pretrained, pretrained_file
from eegops.training.progress import PRETRAIN, TRAIN, Progress
from eegops.training.pruning import prune, rank_inputs
from eegops.training.spec import Hardware, Training
from eegops.training.standardised import StandardisedNetwork
from eegops.training.trainer import Phase

_SOLVER_VALUES = 50_000_000
_TINY_VALUES, _TINY_PARAMETERS, _STACKED = 100_000, 100_000, 64


@cache
def _reuse_freed_memory() -> None:
    """By default glibc returns each freed activation to the kernel, and pays page faults for the next one."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3
        for option in (trim_threshold, mmap_threshold):
            ctypes.CDLL(None).mallopt(option, 1 << 28)


def _check_suits(model: StandardisedNetwork, settings: Training) -> None:
    network = model.network
    needs = {
        f"method: {settings.method}` needs the network `autoencoder": settings.method != "classifier"
        and not hasattr(network, "decode"),
        "prune` needs the network `mlp": settings.prune and not isinstance(network, Mlp),
    }
    if unmet := [need for need, failed in needs.items() if failed]:
        raise EegopsError(f"`training.{unmet[0]}`. Change one of them.")


def _solve(model: StandardisedNetwork, data: FoldData) -> None:
    """Fit a model with a solver of its own, on a seeded sample of the rows where all would not fit in memory."""
    rng, most = np.random.default_rng(data.seed), max(1000, _SOLVER_VALUES // prod(model.shape))
    sides = [
        rows if len(rows) <= most else np.sort(rng.choice(rows, most, replace=False))
        for rows in (data.train, data.validation)
    ]
    pairs = [
        (model.scale(torch.from_numpy(data.examples(rows))), torch.from_numpy(data.examples.targets[rows]))
        for rows in sides
    ]
    with torch.no_grad():
        model.network.solve(*pairs, data.settings.balanced)


def _stacked(model: StandardisedNetwork, settings: Training, hardware: Hardware) -> int:
    """How many minibatches go into one of Lightning's batches.

    Lightning's hooks take longer than a tiny network's step. So where no option of the recipe could tell, such a
    network takes many steps a batch, with the same result.
    """
    plain = not settings.customised and settings.precision == "float32" and hardware.devices == 1
    small_batch = settings.batch_size and settings.batch_size * prod(model.shape) <= _TINY_VALUES
    tiny = small_batch and sum(parameter.numel() for parameter in model.parameters()) <= _TINY_PARAMETERS
    return _STACKED if plain and tiny else 1


def _pretrain(module: Classifier, data: FoldData, phase: Phase) -> None:
    """Run a first phase, unless an earlier attempt at this fit finished it."""
    done = phase.progress.folder / "pretrained.safetensors"
    if not done.exists():
        phase.run(module, data)
        with replacing(done) as scratch:
            save_file(module.model.weights() | {"generator": torch.get_rng_state()}, scratch)
    stored = load_file(done)
    torch.set_rng_state(stored.pop("generator"))
    module.model.load_state_dict(stored)


def _train(fitted: Fitted, data: FoldData, hardware: Hardware, progress: Progress, watcher: Watcher | None) -> None:
    model, settings, n_classes = fitted.model, data.settings, len(data.examples.tensor.classes)
    with claim_device(hardware) as device:
        phase = partial(Phase, progress=progress, device=device, devices=hardware.devices)
        if settings.method == "stepwise" or settings.prune:
            first = Classifier if settings.prune else Reconstructor
            _pretrain(first(model, n_classes, settings), data, phase(PRETRAIN))
        if settings.prune:
            fitted.pruned = prune(model.network, settings.prune, np.random.default_rng(data.seed))
        kind = Joint if settings.method == "parallel" else Classifier
        fitted.best_epoch = phase(TRAIN, watcher=watcher).run(kind(model, n_classes, settings), data)
    if "precision" in settings.trainer:  # a `true` precision has converted the weights
        model.float()
    fitted.curves = progress.curves()


def fit_network(
    tensor: Store,
    network: dict[str, Any],
    settings: Training,
    rows: tuple[np.ndarray, np.ndarray],
    seed: int,
    context: Context,
) -> Fitted:
    """Fit on ``rows``, (train, validation)."""
    _reuse_freed_memory()
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)  # weights that L2 has driven near zero would slow a CPU many times over
    hardware, epochs = context.hardware, context.epochs
    examples, (train, validation) = Examples(tensor), rows
    fitted = Fitted(StandardisedNetwork(network, tensor.shape, len(tensor.classes), settings.scaling, tensor.signals))
    model = fitted.model
    _check_suits(model, settings)
    model.fit_scaling(examples, train)
    if settings.pretrained:
        file = pretrained_file(settings.pretrained, context.root, context.downloads)
        loaded = load_pretrained(model.network, len(tensor.classes), settings.pretrained, file)
        model.frozen |= loaded if settings.pretrained.freeze else set()
    with TemporaryDirectory(prefix="eegops-") as folder:
        if settings.augment:
            assert epochs is not None
            representation = build_representation(tensor.header["representation"])
            train = examples.augment(epochs, train, settings.augment, representation, seed, Path(folder))
        data = FoldData(examples, train, validation, settings, seed, _stacked(model, settings, hardware))
        if model.has_solver:
            _solve(model, data)
        else:
            _train(fitted, data, hardware, context.progress or Progress(Path(folder)), context.watcher)
    if isinstance(model.network, Mlp) and not settings.prune:
        fitted.ranking = {method: order[:10] for method, order in rank_inputs(model.network).items()}
    return fitted
