"""The callbacks, scheduler and trainer options of a recipe, as the objects that Lightning takes.

Each is a mapping: its `kind` is the name of a class of Lightning or torch, or `module:Class`, and the rest are the
class's arguments.
"""

import inspect
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any

import pytorch_lightning as pl
import torch
from pytorch_lightning import callbacks, loggers, profilers
from pytorch_lightning.utilities.exceptions import MisconfigurationException
from torch.optim import Optimizer, lr_scheduler

from eegops.common.errors import EegopsError, first_line, matched, suggest
from eegops.common.plugins import is_own, own_class
from eegops.training.spec import Training

REFUSALS = (MisconfigurationException, ValueError, TypeError, ModuleNotFoundError)
_FOLDERS = ("dirpath", "save_dir")
_SET_ELSEWHERE = {
    "Set `training.epochs`": ("max_epochs",),
    "Set `training.callbacks`": ("callbacks",),
    "Set `hardware` in params.yaml": ("accelerator", "devices", "strategy", "num_nodes", "plugins"),
    "Remove it: every fit trains on its own rows, validates and keeps checkpoints": (
        *("fast_dev_run", "overfit_batches", "barebones", "enable_checkpointing"),
        *("use_distributed_sampler", "reload_dataloaders_every_n_epochs", "default_root_dir"),
    ),
}


def _class(settings: dict[str, Any], library: ModuleType, parent: type, where: str) -> type:
    kind = settings.get("kind")
    if is_own(kind):
        return own_class(str(kind), parent, parent.__name__, where)
    known = {name: cls for name, cls in vars(library).items() if isinstance(cls, type) and issubclass(cls, parent)}
    if (name := matched(kind, known)) is None:
        raise EegopsError(f"{where}: there is no `kind` '{kind}' in {library.__name__}. {suggest(kind, known)}")
    return known[name]


def _arguments(cls: type, given: dict[str, Any], where: str) -> dict[str, Any]:
    parameters = inspect.signature(cls).parameters
    takes_any = any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters.values())
    arguments = {}
    for key, value in given.items():
        name = matched(key, parameters)
        if name is None and not takes_any:
            raise EegopsError(f"{where}: {cls.__name__} has no option '{key}'. {suggest(key, parameters)}")
        if isinstance(value, dict):  # stored settings have text for keys, also where they are epochs
            value = {int(each) if str(each).isdigit() else each: entry for each, entry in value.items()}
        arguments[name or key] = value
    return arguments


def _build(cls: type, given: dict[str, Any], where: str, logs: Path | None = None, **defaults: Any) -> Any:
    """An instance. It gets those ``defaults`` that it takes, and writes into a folder of this fit's own."""
    taken = inspect.signature(cls).parameters
    arguments = {name: value for name, value in defaults.items() if name in taken}
    arguments |= _arguments(cls, {key: value for key, value in given.items() if key != "kind"}, where)
    for name in _FOLDERS:
        if logs and name in taken:
            folder = Path(arguments.get(name) or "")
            arguments[name] = str(folder / logs.name if folder.is_absolute() else logs / folder)
    try:
        return cls(**arguments)
    except REFUSALS as error:
        raise EegopsError(f"{where}: {cls.__name__}: {first_line(error)}. Correct its options.") from None


def build_callbacks(settings: Training, logs: Path, where: str = "training") -> list[pl.Callback]:
    """New instances of the recipe's callbacks."""
    where += ".callbacks"
    return [_build(_class(each, callbacks, pl.Callback, where), each, where, logs) for each in settings.callbacks]


def trainer_options(settings: Training, logs: Path, where: str = "training") -> dict[str, Any]:
    """The recipe's arguments for the Trainer. A logger or a profiler writes into ``logs``."""
    where += ".trainer"
    options = _arguments(pl.Trainer, settings.trainer, where)
    for fix, names in _SET_ELSEWHERE.items():
        if name := next((name for name in names if name in options), None):
            raise EegopsError(f"{where}: eegops sets `{name}` itself. {fix}.")
    if options.get("limit_val_batches", 1) == 0:
        raise EegopsError(f"{where}: validation rows choose the epoch, so `limit_val_batches` cannot be 0. Remove it.")
    for name, library, parent in (("profiler", profilers, profilers.Profiler), ("logger", loggers, loggers.Logger)):
        given = options.get(name)
        if isinstance(given, str):
            given = {"kind": given if given.lower().endswith(name) else given + name}
        if isinstance(given, dict):
            cls = _class(given, library, parent, f"{where}.{name}")
            options[name] = _build(cls, given, f"{where}.{name}", logs, filename="profile")
    return options


def build_scheduler(settings: Training, optimizer: Optimizer, steps: int, where: str = "training") -> dict[str, Any]:
    """Lightning's description of the scheduler, for a fit of this many optimiser steps."""
    given, where = dict(settings.scheduler or {"kind": "CosineAnnealingLR"}), f"{where}.scheduler"
    cls = _class(given, lr_scheduler, lr_scheduler.LRScheduler, where)
    by_step = issubclass(cls, lr_scheduler.OneCycleLR | lr_scheduler.CyclicLR)
    interval, monitor = given.pop("interval", "step" if by_step else "epoch"), given.pop("monitor", "val_loss")
    if interval not in ("epoch", "step"):
        raise EegopsError(f"{where}: '{interval}' is not an `interval`. Write epoch or step.")
    length, rates = steps if interval == "step" else settings.epochs, [group["lr"] for group in optimizer.param_groups]
    scheduler = _build(cls, given, where, optimizer=optimizer, T_max=length, total_steps=length, max_lr=rates)
    return {"scheduler": scheduler, "interval": interval, "monitor": monitor}


def check_options(settings: Training, where: str) -> None:
    """Refuse, before any training, what no fit could use."""
    with TemporaryDirectory(prefix="eegops-") as folder:
        build_callbacks(settings, Path(folder), where)
        trainer_options(settings, Path(folder), where)
    if settings.scheduler:
        build_scheduler(settings, torch.optim.Adam([torch.zeros(1, requires_grad=True)]), 100, where)
