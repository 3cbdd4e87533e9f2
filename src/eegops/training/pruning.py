"""Rank and prune the inputs of a one-hidden-layer network (Do, section 2.4, after Gedeon, 1997)."""

import numpy as np
import torch

from eegops.common.errors import EegopsError
from eegops.models.mlp import Mlp
from eegops.training.spec import Pruning


def contributions(hidden: np.ndarray, output: np.ndarray) -> np.ndarray:
    """Equation 3, averaged over the outputs. The weights are (hidden, inputs) and (outputs, hidden)."""
    shares = [np.abs(w) / np.abs(w).sum(axis=1, keepdims=True) for w in (output, hidden)]
    return (shares[0] @ shares[1]).mean(axis=0)


def angles(hidden: np.ndarray) -> np.ndarray:
    """(inputs, inputs): the degrees between the inputs' weight vectors."""
    unit = hidden / np.maximum(np.linalg.norm(hidden, axis=0), 1e-12)
    return np.degrees(np.arccos(np.clip(unit.T @ unit, -1, 1)))


def rank_inputs(network: Mlp) -> dict[str, list[int]]:
    """The inputs from most to least distinct: by contribution, and by mean angle to the other inputs."""
    hidden, output = (layer.weight.detach().cpu().double().numpy() for layer in (network.hidden, network.output))
    scores = {"weights": contributions(hidden, output), "angles": angles(hidden).mean(axis=1)}
    return {method: np.argsort(-score, kind="stable").tolist() for method, score in scores.items()}


@torch.no_grad()
def prune(network: Mlp, settings: Pruning, rng: np.random.Generator) -> list[int]:
    """Cut inputs off, and give their weights to the rest: evenly, or each to the one at the smallest angle."""
    weight = network.hidden.weight
    if settings.count >= weight.shape[1]:
        raise EegopsError(f"training.prune: the network has {weight.shape[1]} inputs. Lower `count`.")
    order = (
        rng.permutation(weight.shape[1]).tolist()
        if settings.method == "random"
        else rank_inputs(network)[settings.method]
    )
    order = order if settings.end == "top" else order[::-1]
    pruned, kept = order[: settings.count], order[settings.count :]
    if settings.redistribute == "even":
        weight[:, kept] += weight[:, pruned].sum(dim=1, keepdim=True) / len(kept)
    else:
        nearest = angles(weight.cpu().numpy())[np.ix_(pruned, kept)].argmin(axis=1)
        for source, target in zip(pruned, nearest, strict=True):
            weight[:, kept[target]] += weight[:, source]
    weight[:, pruned] = 0
    network.kept[pruned] = 0
    return sorted(pruned)
