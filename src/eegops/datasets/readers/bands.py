"""Band tables: a row a trial, a column a channel and band, such as `FP1_theta`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from eegops.common.errors import EegopsError, some
from eegops.common.tables import Table, read_table
from eegops.datasets.channels import locate, standard_name

_COLUMN = re.compile(r"(?i)^(.+)[_ .-](delta|theta|alpha|beta|gamma)$")


@dataclass
class BandTable:
    """``values`` is (trials, channels, bands)."""

    table: Table
    values: np.ndarray
    channels: list[str]
    bands: list[str]

    def select(self, channels: Sequence[str], bands: Sequence[str]) -> np.ndarray:
        """The values in another order of channels and bands."""
        if missing := [band for band in bands if band not in self.bands]:
            raise EegopsError(f"{self.table.path}: no columns for the band {some(missing)}. Add them.")
        picked = self.values[:, locate(channels, self.channels, self.table.path)]
        return picked[:, :, [self.bands.index(band) for band in bands]]

    def row_names(self) -> pd.Series:
        """A name for each row: its `trial`, with its subject where trials repeat, or else its place in the file."""
        trials, subjects = self.texts("trial"), self.texts("subject")
        if trials is not None and len(set(trials)) < len(trials) and subjects is not None:
            trials = subjects + "/" + trials
        if trials is None or len(set(trials)) < len(trials):
            return pd.Series([f"{self.table.path.name}#{i}" for i in range(len(self.values))])
        return pd.Series(trials)

    def texts(self, name: str) -> np.ndarray | None:
        """An optional column of names, such as `subject`."""
        column = self.table.find(name)
        return self.table.texts(column) if column else None


def band_table(table: Table) -> BandTable | None:
    """The band columns of a table, or None where it has none."""
    found = [(_COLUMN.match(column), column) for column in table.frame.columns]
    columns = {(standard_name(match[1]), match[2].lower()): column for match, column in found if match}
    if not columns:
        return None
    channels, bands = (list(dict.fromkeys(names)) for names in zip(*columns, strict=True))
    if missing := [f"{c}_{b}" for c in channels for b in bands if (c, b) not in columns]:
        raise EegopsError(f"{table.path}: no column {some(missing)}. Every channel needs every band.")
    values = np.array([[table.numbers(columns[c, b]) for b in bands] for c in channels]).transpose(2, 0, 1)
    wrong = ~(np.isfinite(values) & (values >= 0)).all(axis=(1, 2))
    if wrong.any():
        line = table.frame.index[wrong.argmax()]
        raise EegopsError(f"{table.path}, line {line}: an empty or negative band value. Give amplitudes in µV.")
    return BandTable(table, values, channels, bands)


def read_bands(path: Path, label_column: str = "label") -> BandTable | None:
    """Read a file as a band table."""
    return band_table(read_table(path, ("subject", "trial", label_column)))
