"""What a file of ``datasets/readers`` offers."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from eegops.datasets.recording import Recording
from eegops.datasets.spec import Reader


@dataclass(frozen=True)
class Format:
    """A kind of file, known by one of its lower-case ``suffixes`` or by a ``pattern`` in its name.

    ``read`` gets the path, the dataset's `reader` settings and the name of its label column, if it has one.
    ``unit`` says what its samples are: µV for certain, µV by the file's header, or numbers of no stated unit.
    """

    read: Callable[[Path, Reader, str | None], Recording]
    suffixes: tuple[str, ...] = ()
    pattern: str | None = None
    unit: Literal["uv", "header", "unstated"] = "uv"

    def matches(self, name: str) -> bool:
        """Whether a file of this name is of this kind."""
        return name.lower().endswith(self.suffixes) or bool(self.pattern and re.search(self.pattern, name.lower()))
