"""Networks: plain ``nn.Module``s, built as ``Network(shape, n_classes, **options)``.

`kind: hybrid-cnn` is ``NETWORK`` in ``hybrid_cnn.py``; `kind: package.module:Class` is anyone's.
"""

import inspect
from functools import cache
from typing import Any, get_type_hints

from pydantic import create_model

from eegops.common.errors import EegopsError, first_line
from eegops.common.plugins import Plugins, is_own, own_class
from eegops.common.settings import Settings, parse

NETWORKS = Plugins(__name__, "NETWORK")


def network_class(kind: Any, where: object = "network") -> type:
    """The class behind a `kind`."""
    if not is_own(kind):
        return NETWORKS.load(kind, where)
    from torch import nn

    return own_class(kind, nn.Module, "torch.nn.Module", where)


@cache
def _options_model(network: Any) -> type[Settings] | None:
    parameters = list(inspect.signature(network).parameters.values())[2:]
    if any(parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL) for parameter in parameters):
        return None
    hints = get_type_hints(network.__init__, include_extras=True) if network.__module__.startswith(__name__) else {}
    fields: dict[str, Any] = {
        p.name: (hints.get(p.name, Any), ... if p.default is p.empty else p.default) for p in parameters
    }
    return create_model("Options", __base__=Settings, **fields)


def check_network(settings: dict[str, Any], where: object = "network") -> dict[str, Any]:
    """Validate a recipe's `network` against the class's arguments, and fill in the defaults of our own."""
    options = {name: value for name, value in settings.items() if name != "kind"}
    model = _options_model(network_class(settings.get("kind"), where))
    if model and not is_own(settings["kind"]):
        options = parse(model, options, where).plain()
    elif model:
        parse(model, options, where)
    return {"kind": settings["kind"], **options}


def build_network(settings: dict[str, Any], shape: tuple[int, ...], n_classes: int) -> Any:
    """A network for examples of this shape."""
    import torch

    options = {name: value for name, value in settings.items() if name != "kind"}
    try:
        network = network_class(settings["kind"])(tuple(shape), n_classes, **options)
        with torch.no_grad():
            given = tuple(network.eval()(torch.zeros(2, *shape)).shape)
    except (ValueError, RuntimeError, TypeError, IndexError) as error:
        raise EegopsError(
            f"network {settings['kind']} does not fit examples of shape {tuple(shape)} ({first_line(error)}). "
            "Choose a representation that suits it."
        ) from None
    if given != (2, n_classes):
        raise EegopsError(
            f"network {settings['kind']} gives {given} for 2 examples. Return (batch, {n_classes}) logits."
        )
    return network.train()
