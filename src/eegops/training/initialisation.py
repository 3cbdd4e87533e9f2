"""Starting weights that keep the size of a signal from layer to layer, and learning rates to match."""

from torch import Tensor, nn

_USUAL_FAN_IN = 64


def _layers(network: nn.Module) -> list[nn.Module]:
    return [layer for layer in network.modules() if isinstance(layer, nn.Linear | nn.Conv1d | nn.Conv2d | nn.Conv3d)]


def initialise(network: nn.Module, how: str, zero_output: bool) -> None:
    """`he` suits layers with ReLUs (He et al., 2015), and `linear` those without. `own` leaves the network's.

    With ``zero_output`` it starts without an opinion, so that a short fit has no random one to unlearn.
    """
    for layer in _layers(network) if how != "own" else ():
        for name, parameter in layer.named_parameters(recurse=False):
            if name == "weight":
                nn.init.kaiming_normal_(parameter, nonlinearity="relu" if how == "he" else "linear")
            elif name == "bias":
                nn.init.zeros_(parameter)
    if zero_output and (weights := output_weights(network)) is not None:
        nn.init.zeros_(weights)


def output_weights(network: nn.Module) -> Tensor | None:
    """Those of the last linear layer or convolution that the network declares."""
    return next((getattr(layer, "weight", None) for layer in reversed(_layers(network))), None)


def fan_in_factor(parameter: Tensor) -> float:
    """Adam moves each weight by about its rate, and so a unit by that times its inputs. This evens out wide layers."""
    return min(1.0, _USUAL_FAN_IN / parameter[0].numel()) if parameter.dim() > 1 else 1.0
