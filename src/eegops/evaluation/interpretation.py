"""What a trained network holds: its most distinct inputs, its reconstructions, its filters."""

from dataclasses import dataclass
from math import prod

import numpy as np
import pandas as pd
import torch
from torch import Tensor, nn

from eegops.common.store import Store
from eegops.evaluation.runs import Run
from eegops.models.layers import fast_layout
from eegops.representations import build_representation
from eegops.results.fits import read_fit, weights_file
from eegops.training.standardised import StandardisedNetwork

ASCENT_STEPS = 20


@dataclass
class Filters:
    """A layer of convolutions: the (filters, bands, height, width) inputs that excite them, and which are dead."""

    patterns: np.ndarray
    dead: np.ndarray


@dataclass
class Interpretation:
    """What there is to see in one fit. ``reconstructions`` is (2, images, bands, h, w): test images, then rebuilt."""

    top_inputs: pd.DataFrame | None = None
    pruned_inputs: pd.DataFrame | None = None
    reconstructions: np.ndarray | None = None
    layers: tuple[Filters, ...] = ()

    @property
    def counts(self) -> dict[str, float]:
        """The dead filters, as metrics."""
        dead = {f"dead_filters_layer_{n}": float(layer.dead.sum()) for n, layer in enumerate(self.layers, 1)}
        return dead | {"dead_filters": sum(dead.values())} if dead else {}


@torch.no_grad()
def _reconstructions(model: StandardisedNetwork, images: Tensor) -> np.ndarray:
    rebuilt = model.network.decode(*model.network.encode(model.scale(images)))
    return torch.stack([images, rebuilt / model.gain.clamp(min=1e-12) + model.mean]).numpy()


def maximise_filters(branch: nn.Sequential, real: Tensor) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each convolution: the (filters, planes, h, w) inputs that excite its filters most, and which are dead.

    The inputs come from gradient ascent on faint noise. A filter is dead if neither they nor the ``real``
    images bring any of its outputs above zero.
    """
    generator, found = torch.Generator().manual_seed(0), []
    branch.requires_grad_(False)
    for depth, layer in enumerate(branch):
        if not isinstance(layer, nn.Conv2d):
            continue
        upto, own = branch[: depth + 1], torch.arange(layer.out_channels)
        images = fast_layout(0.1 * torch.randn(len(own), *real.shape[1:], generator=generator))
        for _ in range(ASCENT_STEPS):
            images.requires_grad_()
            (slope,) = torch.autograd.grad(upto(images)[own, own].mean(dim=(1, 2)).sum(), images)
            # Real images are smooth. Pooling's gradient is not, and alone it would draw only noise.
            slope = nn.functional.avg_pool2d(slope, 7, 1, 3, count_include_pad=False)
            step = slope / (slope.square().mean(dim=(1, 2, 3), keepdim=True).sqrt() + 1e-30)
            images = (images.detach() + 0.15 * step).clamp(-3, 3)
        peak = torch.maximum(upto(images)[own, own].amax(dim=(1, 2)), upto(fast_layout(real)).amax(dim=(0, 2, 3)))
        # L2 shrinks an unused filter to nothing while its bias may stay positive: that is dead too.
        unmoved = upto(torch.cat([images[:1] * 0, images]))
        swing = (unmoved[1:][own, own] - unmoved[0]).abs().amax(dim=(1, 2))
        found.append((images.numpy(), ((peak <= 0) | (swing < 1e-3 * swing.max())).numpy()))
    return found


def _layers(model: StandardisedNetwork, images: Tensor) -> tuple[Filters, ...]:
    """A network with a branch a band has its branches side by side. A dead filter's pattern is blank."""
    branches = model.network.branches
    parts = model.scale(images).chunk(len(branches), dim=1)
    return tuple(
        Filters(
            np.concatenate([np.where(dead[:, None, None, None], 0, shown) for shown, dead in layer], axis=1),
            np.concatenate([dead for _, dead in layer]),
        )
        for layer in zip(*(maximise_filters(b, part) for b, part in zip(branches, parts, strict=True)), strict=True)
    )


def _input_names(run: Run, tensor: Store) -> np.ndarray:
    names = build_representation(run.job.experiment.representation).input_names(tensor.signals)
    return np.array(names or [f"input {index}" for index in range(prod(tensor.shape))])


def interpret(run: Run) -> Interpretation:
    """Look inside the first fit of a run, with the test rows of its first fold."""
    experiment, tensor, test = run.job.experiment, run.tensor(), run.folds[0].test
    name = run.fit_name(run.folds[0], 0)
    fit, found = read_fit(run.root, name), Interpretation()
    if fit.ranking is not None:
        table = pd.DataFrame({f"by {how}": _input_names(run, tensor)[order] for how, order in fit.ranking.items()})
        found.top_inputs = table.rename_axis("rank").rename(index=lambda i: i + 1).reset_index()
    if fit.pruned is not None:
        found.pruned_inputs = pd.DataFrame({"input": _input_names(run, tensor)[fit.pruned]})
    reconstructs = experiment.training.method != "classifier"
    if reconstructs or experiment.network["kind"] == "ssfi-cnn":
        model = StandardisedNetwork(
            experiment.network, tensor.shape, len(tensor.classes), experiment.training.scaling, tensor.signals
        )
        model.load(weights_file(run.root, name))
        images = torch.from_numpy(tensor[test[np.linspace(0, len(test) - 1, 8 if reconstructs else 64).astype(int)]])
        if reconstructs:
            found.reconstructions = _reconstructions(model, images)
        else:
            found.layers = _layers(model, images)
    return found
