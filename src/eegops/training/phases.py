"""Train a network through Lightning: any first phase, any pruning, and then the classifier."""

from functools import partial
from math import prod

import numpy as np
import torch
from safetensors.torch import load_file, save_file

from eegops.common.files import replacing
from eegops.training.data import FoldData, steps_per_epoch
from eegops.training.devices import claim_device
from eegops.training.examples import Examples
from eegops.training.fitted import Context, Fitted
from eegops.training.modules import Classifier, Joint, Reconstructor
from eegops.training.progress import PRETRAIN, TRAIN
from eegops.training.pruning import prune
from eegops.training.spec import Hardware, Training
from eegops.training.standardised import StandardisedNetwork
from eegops.training.trainer import Phase

_TINY_VALUES, _TINY_PARAMETERS, _STACKED = 100_000, 100_000, 64
_HIGHEST_RAISED_RATE = 0.01


def _stacked(model: StandardisedNetwork, settings: Training, hardware: Hardware) -> int:
    """How many minibatches go into one of Lightning's batches.

    Lightning's hooks take longer than a tiny network's step. So where no option of the recipe could tell, such a
    network takes many steps a batch, with the same result.
    """
    plain = not settings.customised and settings.precision == "float32" and hardware.devices == 1
    small_batch = settings.batch_size and settings.batch_size * prod(model.shape) <= _TINY_VALUES
    tiny = small_batch and sum(parameter.numel() for parameter in model.parameters()) <= _TINY_PARAMETERS
    return _STACKED if plain and tiny else 1


def _for_pretraining(settings: Training, rows: int) -> Training:
    """Where there are fewer steps than the `pretrain_steps` that the rate is meant for, it rises in proportion."""
    rate, steps = settings.pretrain_learning_rate, settings.epochs * steps_per_epoch(rows, settings)
    raised = min(rate * (settings.pretrain_steps or steps) / steps, _HIGHEST_RAISED_RATE)
    return settings.model_copy(update={"pretrain_learning_rate": max(rate, raised)})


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


def train_network(
    fitted: Fitted,
    examples: Examples,
    rows: tuple[np.ndarray, np.ndarray],
    settings: Training,
    seed: int,
    context: Context,
) -> None:
    """Train the model of ``fitted`` on ``rows``, (train, validation), and fill in the rest of it."""
    model, n_classes = fitted.model, len(examples.tensor.classes)
    hardware, progress = context.hardware, context.progress
    assert progress is not None
    data = FoldData(examples, *rows, settings, seed, _stacked(model, settings, hardware))
    with claim_device(hardware) as device:
        phase = partial(Phase, progress=progress, device=device, devices=hardware.devices)
        if settings.method == "stepwise" or settings.prune:
            first = Classifier if settings.prune else Reconstructor
            _pretrain(first(model, n_classes, _for_pretraining(settings, len(rows[0]))), data, phase(PRETRAIN))
        if settings.prune:
            fitted.pruned = prune(model.network, settings.prune, np.random.default_rng(data.seed))
        kind = Joint if settings.method == "parallel" else Classifier
        fitted.best_epoch = phase(TRAIN, watcher=context.watcher).run(kind(model, n_classes, settings), data)
    if "precision" in settings.trainer:  # a `true` precision has converted the weights
        model.float()
    fitted.curves = progress.curves()
