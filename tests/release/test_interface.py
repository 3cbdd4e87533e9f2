"""A script written against a release keeps working. The CSV columns are checked in test_stored_project.py."""

from pathlib import Path

import pytest

import eegops
from eegops.common.text import read_yaml
from eegops.models import network_class
from eegops.protocols.spec import Protocol
from eegops.representations import REPRESENTATIONS
from release import interface
from support import REPO, shell


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*.yaml")), ids=lambda path: path.stem)
def released(request):
    return read_yaml(request.param)


def test_commands_and_flags(released):
    today = interface.commands()
    for name, old in released["commands"].items():
        new = today[name]
        assert new["arguments"][: len(old["arguments"])] == old["arguments"], name
        assert old["flags"].items() <= new["flags"].items(), name
        added = new["arguments"][len(old["arguments"]) :] + [
            new["flags"][f] for f in new["flags"].keys() - old["flags"]
        ]
        assert not [default for default in added if "required" in default], name


def test_python_names(released):
    assert all(getattr(eegops, name) and name in eegops.__all__ for name in released["names"])
    today = interface.functions()
    for name, old in released["functions"].items():
        new = today[name]
        assert new["positional"][: len(old["positional"])] == old["positional"], name
        assert old["defaults"].items() <= new["defaults"].items(), name
        assert "required" not in [new["defaults"][key] for key in new["defaults"].keys() - old["defaults"]], name


def test_make_targets_and_kinds(released):
    shell(REPO, "make", "-n", "-f", "project.mk", *released["make"])
    assert all(network_class(kind) for kind in released["kinds"]["network"])
    assert set(released["kinds"]["representation"]) <= set(REPRESENTATIONS.kinds)
    assert all(Protocol(kind=kind) for kind in released["kinds"]["protocol"])
