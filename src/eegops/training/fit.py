"""Fit one network on training rows, with validation rows to choose its epoch."""

import ctypes
import logging
import platform
import signal
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from math import prod
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pytorch_lightning as pl
import torch
from lightning_fabric.plugins.environments import LightningEnvironment
from pytorch_lightning.utilities.exceptions import SIGTERMException

from eegops.common.errors import EegopsError
from eegops.common.files import file_hash
from eegops.common.store import Store
from eegops.datasets.fetch import download
from eegops.datasets.spec import RemoteFile
from eegops.models.mlp import Mlp
from eegops.representations import build_representation
from eegops.training.data import Examples, FoldData
from eegops.training.modules import CURVES, Classifier, Joint, Reconstructor, Watcher
from eegops.training.pruning import prune, rank_inputs
from eegops.training.spec import Hardware, Pretrained, Training
from eegops.training.standardised import StandardisedNetwork

_SOLVER_VALUES = 50_000_000

logging.getLogger("pytorch_lightning").setLevel(logging.ERROR)
logging.getLogger("lightning_fabric").setLevel(logging.ERROR)


class DivergedError(EegopsError):
    """The loss was never a finite number."""


@dataclass
class Fitted:
    """A model, its curves (one value an epoch) and, for an `mlp`, its pruned or its most distinct inputs."""

    model: StandardisedNetwork
    curves: dict[str, list[float]] = field(default_factory=dict)
    best_epoch: int | None = None
    pruned: list[int] | None = None
    ranking: dict[str, list[int]] | None = None


@cache
def _reuse_freed_memory() -> None:
    """By default glibc returns each freed activation to the kernel, and pays page faults for the next one."""
    if platform.libc_ver()[0] == "glibc":
        trim_threshold, mmap_threshold = -1, -3
        for option in (trim_threshold, mmap_threshold):
            ctypes.CDLL(None).mallopt(option, 1 << 28)


def _run(module: Classifier, data: FoldData, hardware: Hardware, scratch: Path) -> dict[str, list[float]]:
    several = hardware.devices > 1
    # Apple's GPU lacks operations that these networks use, so `auto` means CUDA or the CPU.
    automatic = "gpu" if torch.cuda.is_available() else "cpu"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pytorch_lightning")
        trainer = pl.Trainer(
            accelerator=automatic if hardware.accelerator == "auto" else hardware.accelerator,
            devices=hardware.devices,
            strategy="ddp_spawn" if several else "auto",
            # Not SLURM's environment, even inside a SLURM job: that job is a worker, and this fit is local to it.
            plugins=[LightningEnvironment()],
            max_epochs=module.settings.epochs,
            default_root_dir=scratch,
            logger=False,
            enable_checkpointing=False,
            enable_progress_bar=False,
            enable_model_summary=False,
            num_sanity_val_steps=0,
            use_distributed_sampler=False,
        )
        module.train()
        with suppress(SIGTERMException):  # Lightning would exit with 0, and DVC take the old results for new
            trainer.fit(module, datamodule=data)
    if trainer.received_sigterm:
        raise SystemExit(128 + signal.SIGTERM)
    curves = module.curves[torch.isfinite(module.curves).all(dim=1)]
    if not len(curves):
        raise DivergedError("training diverged in its first epoch. Lower `training.learning_rate`.")
    return dict(zip(CURVES, curves.T.tolist(), strict=True))


def _pretrained_file(settings: Pretrained, root: Path, downloads: Path) -> Path:
    if settings.source.startswith(("http://", "https://")):
        url, _, name = settings.source.rpartition("/")
        return download(url, RemoteFile(path=name, sha256=settings.sha256), downloads / "weights")
    path = root / settings.source
    if not path.is_file() or (settings.sha256 and file_hash(path, "sha256") != settings.sha256):
        raise EegopsError(f"training.pretrained: {path} is missing or has another SHA-256. Correct the setting.")
    return path


def _check_suits(model: StandardisedNetwork, settings: Training) -> None:
    network = model.network
    needs = {
        f"method: {settings.method}` needs the network `autoencoder": settings.method != "classifier"
        and not hasattr(network, "decode"),
        "prune` needs the network `mlp": settings.prune and not isinstance(network, Mlp),
        "pretrained` needs a network that loads weights, such as `vgg16": settings.pretrained
        and not hasattr(network, "load_pretrained"),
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


def fit(
    tensor: Store,
    network: dict[str, Any],
    settings: Training,
    rows: tuple[np.ndarray, np.ndarray],
    seed: int,
    *,
    epochs: Store | None = None,
    hardware: Hardware | None = None,
    watcher: Watcher | None = None,
    root: Path = Path(),
    downloads: Path = Path(),
) -> Fitted:
    """Fit on ``rows``, (train, validation). Augmentation takes its signals from ``epochs``.

    Pretrained weights are a file under ``root``, or are kept under ``downloads``.
    """
    _reuse_freed_memory()
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)  # weights that L2 has driven near zero would slow a CPU many times over
    hardware = hardware or Hardware()
    examples, (train, validation) = Examples(tensor), rows
    fitted = Fitted(StandardisedNetwork(network, tensor.shape, len(tensor.classes), settings.scaling))
    model = fitted.model
    _check_suits(model, settings)
    model.fit_scaling(examples, train)
    if settings.pretrained:
        model.network.load_pretrained(_pretrained_file(settings.pretrained, root, downloads))
    with TemporaryDirectory(prefix="eegops-") as folder:
        scratch = Path(folder)
        if settings.augment:
            assert epochs is not None
            representation = build_representation(tensor.header["representation"])
            train = examples.augment(epochs, train, settings.augment, representation, seed, scratch)
        data = FoldData(examples, train, validation, settings, seed)
        if hasattr(model.network, "solve"):
            _solve(model, data)
            return fitted
        if settings.method == "stepwise":
            first = _run(Reconstructor(model, examples, settings), data, hardware, scratch)
            fitted.curves |= {f"pretrain_{name}": first[name] for name in CURVES[:2]}
        if settings.prune:
            first = _run(Classifier(model, examples, settings), data, hardware, scratch)
            fitted.curves |= {f"pretrain_{name}": first[name] for name in CURVES[:2]}
            fitted.pruned = prune(model.network, settings.prune, np.random.default_rng(seed))
        kind = Joint if settings.method == "parallel" else Classifier
        fitted.curves |= _run(kind(model, examples, settings, watcher), data, hardware, scratch)
    fitted.best_epoch = int(np.argmin(fitted.curves["val_loss"]))
    if isinstance(model.network, Mlp) and not settings.prune:
        fitted.ranking = {method: order[:10] for method, order in rank_inputs(model.network).items()}
    return fitted
