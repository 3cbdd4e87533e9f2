"""project.json: the name under which a project's clones meet on a shared store, and other projects stay apart."""

import re
import secrets
from pathlib import Path
from typing import Annotated

from pydantic import Field

from eegops.results.index import read_registered
from eegops.results.layout import Layout
from eegops.results.record import Record


class Identity(Record):
    """The name becomes part of the names of models and experiments."""

    name: Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,60}$")]


def stored_name(root: Path) -> str | None:
    """The project's name, if it has one. A clone that lacks the file has it from the results that it pulled."""
    layout = Layout(root)
    if layout.identity.exists():
        return Identity.read(layout.identity).name
    return read_registered(root).project if layout.registered.exists() else None


def project_name(root: Path) -> str:
    """The project's name, which is made up from its folder's the first time."""
    stem = re.sub(r"[^a-z0-9]+", "-", root.resolve().name.lower()).strip("-")[:40] or "project"
    name = stored_name(root) or f"{stem}-{secrets.token_hex(3)}"
    if not Layout(root).identity.exists():
        Identity(name=name).write(Layout(root).identity)
    return name
