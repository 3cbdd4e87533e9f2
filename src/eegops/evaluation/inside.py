"""What a trained network holds: its most distinct inputs, its reconstructions, its filters."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
from torch import Tensor, nn

from eegops.common.store import Store
from eegops.common.tables import write_csv
from eegops.config.schema import Experiment
from eegops.evaluation import figures
from eegops.models.layers import fast_layout
from eegops.training.scaled import Scaled

ASCENT_STEPS = 20


def input_names(experiment: Experiment, tensor: Store) -> list[str]:
    """Such as `AF7 beta`."""
    if experiment.representation["kind"] == "band-power":
        return [
            f"{channel} {band}"
            for channel in tensor.signals.channels * tensor.signals.planes
            for band in experiment.representation["bands"]
        ]
    return [f"input {index}" for index in range(int(np.prod(tensor.shape)))]


@torch.no_grad()
def draw_reconstructions(model: Scaled, images: Tensor, title: str, path: Path) -> None:
    """Test images above what the autoencoder makes of them; the first three bands are red, green and blue."""
    rebuilt = (
        model.network.decode(*model.network.encode(model.scale(images))) / model.gain.clamp(min=1e-12) + model.mean
    )
    both = torch.stack([images, rebuilt])[:, :, np.arange(3) % images.shape[1]].permute(0, 1, 3, 4, 2).numpy()
    low, high = np.percentile(both[0], (0, 99), axis=(0, 1, 2))
    figure = figures.canvas(title, 8, 2.6)
    figures.show_tiles(figure.add_subplot(), (both - low) / np.maximum(high - low, 1e-9), ["Test image", "Rebuilt"])
    figures.save(figure, path)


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


def draw_filters(model: Scaled, images: Tensor, bands: list[str], title: str, path: Path) -> dict[str, float]:
    """A column a filter and a row a band, for every layer. Returns the counts of dead filters."""
    branches = model.network.branches
    parts = model.scale(images).chunk(len(branches), dim=1)
    layers = list(zip(*(maximise_filters(b, part) for b, part in zip(branches, parts, strict=True)), strict=True))
    figure = figures.canvas(title, 10, 7.2)
    grid = figure.add_gridspec(3, 2)
    counts = {}
    for number, (layer, place) in enumerate(
        zip(layers, [grid[0, :], grid[1, 0], grid[1, 1], grid[2, 0], grid[2, 1]], strict=True), 1
    ):
        patterns = np.concatenate([np.where(dead[:, None, None, None], 0, shown) for shown, dead in layer], axis=1)
        dead = np.concatenate([dead for _, dead in layer])
        counts[f"dead_filters_layer_{number}"] = float(dead.sum())
        axes = figure.add_subplot(place)
        figures.show_tiles(axes, patterns.swapaxes(0, 1), bands, cmap="RdBu_r", vmin=-3, vmax=3)
        axes.set_title(f"Layer {number}: {dead.sum()} of {len(dead)} filters dead (blank)", fontsize=9)
    figures.save(figure, path)
    return counts | {"dead_filters": sum(counts.values())}


def look_inside(
    experiment: Experiment,
    tensor: Store,
    weights: Path,
    facts: dict[str, Any],
    test: np.ndarray,
    title: str,
    folder: Path,
) -> dict[str, float]:
    """Write what there is to see in a run's first fit, and return any counts."""
    if "ranking" in facts:
        names = np.array(input_names(experiment, tensor))
        table = pd.DataFrame({f"by {method}": names[order] for method, order in facts["ranking"].items()})
        write_csv(folder / "top_inputs.csv", table.rename_axis("rank").rename(index=lambda i: i + 1).reset_index())
    if "pruned" in facts:
        write_csv(
            folder / "pruned_inputs.csv",
            pd.DataFrame({"input": np.array(input_names(experiment, tensor))[facts["pruned"]]}),
        )
    reconstructs, has_filters = (experiment.training.method != "classifier", experiment.network["kind"] == "ssfi-cnn")
    if not reconstructs and not has_filters:
        return {}
    model = Scaled(experiment.network, tensor.shape, len(tensor.classes), experiment.training.scaling).load(weights)
    images = torch.from_numpy(tensor[test[np.linspace(0, len(test) - 1, 8 if reconstructs else 64).astype(int)]])
    if reconstructs:
        draw_reconstructions(model, images, title, folder / "reconstructions.png")
        return {}
    bands = list(experiment.representation.get("bands") or map(str, range(tensor.shape[0])))
    return draw_filters(model, images, bands, title, folder / "filters.png")
