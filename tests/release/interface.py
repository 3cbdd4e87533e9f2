"""The public interface of the installed eegops, as plain values. `python interface.py` prints it for a release."""

import inspect
import json

import typer.main

import eegops
from eegops.cli.app import app

MODEL = ("predict", "predict_array")


def commands():
    """For each command, its arguments in order and its flags, each with its default."""

    def described(parameter):
        default = "required" if parameter.required else repr(parameter.default)
        return f"{default}, several" if parameter.nargs < 0 else default

    return {
        name: {
            "arguments": [described(p) for p in command.params if p.param_type_name == "argument"],
            "flags": {flag: described(p) for p in command.params for flag in p.opts + p.secondary_opts if "-" in flag},
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def functions():
    """For each public function, the parameters that go by position, and the default of each."""
    from eegops.registry.model import Model

    found = {name: getattr(eegops, name) for name in eegops.__all__ if inspect.isfunction(getattr(eegops, name))}
    found |= {f"model.{name}": getattr(Model, name) for name in MODEL}
    listed = {name: inspect.signature(function).parameters.values() for name, function in found.items()}
    return {
        name: {
            "positional": [p.name for p in parameters if p.kind != p.KEYWORD_ONLY],
            "defaults": {p.name: "required" if p.default is p.empty else repr(p.default) for p in parameters},
        }
        for name, parameters in listed.items()
    }


if __name__ == "__main__":
    print(json.dumps({"names": eegops.__all__, "commands": commands(), "functions": functions()}))
