"""project.json: the name under which a project's clones meet on a shared store, and other projects stay apart."""

import re
import secrets
from pathlib import Path
from typing import Literal

from eegops.common.files import write_json
from eegops.common.settings import Name, Settings, parse
from eegops.common.text import read_yaml
from eegops.results.index import read_registered
from eegops.results.layout import Layout


class Identity(Settings):
    """People edit it. The name becomes part of the names of models and experiments."""

    version: Literal[1] = 1
    name: Name


def stored_name(root: Path) -> str | None:
    """The project's name, if it has one. A clone that lacks the file has it from the results that it pulled."""
    layout = Layout(root)
    if layout.identity.exists():
        return parse(Identity, read_yaml(layout.identity), layout.identity).name
    return read_registered(root).project if layout.registered.exists() else None


def project_name(root: Path) -> str:
    """The project's name, which is made up from its folder's the first time."""
    stem = re.sub(r"[^a-z0-9]+", "-", root.resolve().name.lower()).strip("-")[:40] or "project"
    name = stored_name(root) or f"{stem}-{secrets.token_hex(3)}"
    if not Layout(root).identity.exists():
        write_json(Layout(root).identity, Identity(name=name).plain())
    return name
