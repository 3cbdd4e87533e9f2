"""The folder of a fit that is under way: when it began, its curves so far, and its checkpoints.

The fit writes here, and whoever follows it reads here, so a worker needs no connection to a tracking server.
"""

import json
import math
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from eegops.common.files import write_text

PRETRAIN, TRAIN = "pretrain", "train"
Curves = dict[str, list[float]]
_PRETRAIN_CURVES = ("train_loss", "val_loss")


@dataclass(frozen=True)
class CurveFile:
    """A line of JSON for each epoch of one phase of training."""

    path: Path

    def rows(self) -> list[dict[str, float]]:
        """The whole lines."""
        try:
            return [json.loads(line) for line in self.path.read_text(encoding="utf-8").split("\n")[:-1]]
        except FileNotFoundError:
            return []

    def keep(self, epochs: int) -> None:
        """Forget what came after these."""
        write_text(self.path, "".join(json.dumps(row) + "\n" for row in self.rows()[:epochs]))

    def append(self, row: dict[str, float]) -> None:
        """Add an epoch."""
        with self.path.open("a", encoding="utf-8") as stream:
            stream.write(json.dumps(row) + "\n")

    def curves(self) -> Curves:
        """A value an epoch, NaN where it has none. Epochs whose loss was not finite are left out."""
        rows = [row for row in self.rows() if all(math.isfinite(row.get(name, 0)) for name in _PRETRAIN_CURVES)]
        return {name: [row.get(name, math.nan) for row in rows] for name in {key: 0 for row in rows for key in row}}


@dataclass(frozen=True)
class Progress:
    """A fit's ``folder``. What the recipe's callbacks, logger and profiler write goes to ``logs``, and stays."""

    folder: Path
    logs: Path | None = None
    checkpoint_seconds: float = math.inf

    def begin(self) -> float:
        """When the fit began, in Unix seconds; now, unless it resumes."""
        if self.started() is None:
            write_text(self.folder / "started", str(time.time()))
        return self.started() or time.time()

    def started(self) -> float | None:
        """None where it has not begun."""
        with suppress(OSError, ValueError):
            return float((self.folder / "started").read_text(encoding="utf-8"))
        return None

    def curve_file(self, phase: str) -> CurveFile:
        """The epochs of ``PRETRAIN`` or ``TRAIN``."""
        return CurveFile(self.folder / f"{phase}.jsonl")

    def curves(self) -> Curves:
        """Those of all phases so far."""
        first = self.curve_file(PRETRAIN).curves()
        early = {f"pretrain_{name}": first[name] for name in _PRETRAIN_CURVES if name in first}
        return early | self.curve_file(TRAIN).curves()
