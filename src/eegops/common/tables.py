"""Delimited tables as devices and spreadsheets write them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

import numpy as np
import pandas as pd

from eegops.common.environment import size_limit
from eegops.common.errors import EegopsError, first_line, suggest
from eegops.common.files import replacing
from eegops.common.text import check_file, read_text

TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_DELIMITERS = "\t;,|"
_HEAD_LINES = 200
_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+([eE][-+]?\d+)?")
_MISSING = ["", "nan", "NaN", "NAN", "n/a", "N/A", "NA", "#N/A", "null", "NULL"]


def key(name: object) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


@dataclass
class Table:
    """A parsed table. ``frame``'s index is the line in the file; ``preamble`` stood above the header."""

    path: Path
    frame: pd.DataFrame
    preamble: str

    def find(self, *names: str) -> str | None:
        """The column called by the first of these names that the table has, in any letter case."""
        columns = {key(column): column for column in self.frame.columns}
        return next((columns[key(name)] for name in names if key(name) in columns), None)

    def need(self, *names: str) -> str:
        """Like ``find``, but a missing column is an error."""
        found = self.find(*names)
        if found is None:
            raise EegopsError(f"{self.path}: no column '{names[0]}'. {suggest(names[0], self.frame.columns)}")
        return found

    def numbers(self, column: str) -> np.ndarray:
        """A column as float64, with NaN for empty cells."""
        values = self.frame[column]
        if values.dtype.kind in "fiub":
            return values.to_numpy(np.float64)
        text = values.astype("str").str.strip().str.replace("\u2212", "-")
        if not text.str.contains(".", regex=False).any():
            text = text.str.replace(",", ".")
        parsed = pd.to_numeric(text, errors="coerce")
        wrong = parsed.isna() & values.notna() & ~text.isin(_MISSING)
        if wrong.any():
            line = wrong.idxmax()
            raise EegopsError(
                f"{self.path}, line {line}: '{values[line]}' in column '{column}' is not a number. "
                "Use one decimal mark, and no units or thousands separators."
            )
        return parsed.to_numpy(np.float64)

    def texts(self, column: str) -> np.ndarray:
        """A column as trimmed strings, with '' for empty cells. Whole numbers lose their '.0'."""
        codes, values = pd.factorize(self.frame[column])
        cleaned = [re.sub(r"^(-?\d+)[.,]0+$", r"\1", normalize("NFC", str(value).strip())) for value in values]
        return np.array([*cleaned, ""], dtype=object)[codes]


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))]


def _layout(path: Path, lines: list[str]) -> tuple[str, int]:
    """The delimiter, and the index of the header: the first line as full as the rows below it."""
    body = [
        (index, line)
        for index, line in enumerate(lines)
        if line.strip(_DELIMITERS + ' "') and not re.match(r'"?(%|#|sep=)', line)
    ]
    if len(body) < 2:
        raise EegopsError(f"{path}: no rows under a header. Check that the export finished.")
    for delimiter in _DELIMITERS:
        if 2 * sum(len(_cells(line, delimiter)) > 1 for _, line in body) >= len(body):
            break
    else:
        delimiter = ","
    filled = [sum(map(bool, _cells(line, delimiter))) for _, line in body]
    usual = Counter(reversed(filled)).most_common(1)[0][0]
    enough = usual - 1 if usual > 3 else usual  # the index column of a data frame has no name
    return delimiter, next(index for (index, _), count in zip(body, filled, strict=True) if count >= enough)


def read_table(path: Path, text_columns: Collection[str] = ()) -> Table:
    """Read a CSV or TSV file. Columns named in ``text_columns`` keep their leading zeros."""
    check_file(path, size_limit("EEGOPS_MAX_FILE_GB", 2), "Split it, or raise EEGOPS_MAX_FILE_GB.")
    text = read_text(path)
    lines = text.split("\n", _HEAD_LINES)[:_HEAD_LINES]
    delimiter, top = _layout(path, lines)
    header = _cells(lines[top], delimiter)
    if all(_NUMBER.fullmatch(name) for name in header if name):
        raise EegopsError(f"{path}, line {top + 1}: numbers where column names belong. Add a header row.")
    named = {index: name for index, name in enumerate(header) if name}
    twice = [name for name, count in Counter(map(str.casefold, named.values())).items() if count > 1]
    if twice:
        raise EegopsError(f"{path}: the column '{twice[0]}' stands twice. Rename or remove one.")
    last = text[text.rfind("\n") + 1 :]
    if last.strip(_DELIMITERS + " ") and last[0] not in "#%" and len(_cells(last, delimiter)) <= max(named):
        raise EegopsError(f"{path}: the last row is cut short. Copy or export the file again.")
    sample = "\n".join(lines[top + 1 :])
    commas = delimiter != "," and re.search(r"\d,\d", sample) and not re.search(r"\d\.\d", sample)
    width = max(len(_cells(line, delimiter)) for line in lines[top:] if line)
    wanted = {key(name) for name in text_columns}
    try:
        frame = pd.read_csv(
            io.StringIO(text[sum(len(line) + 1 for line in lines[: top + 1]) :]),
            sep=delimiter,
            header=None,
            names=range(width),
            dtype={index: str for index, name in named.items() if key(name) in wanted},
            decimal="," if commas else ".",
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            na_values=_MISSING,
            low_memory=False,
        )
    except ValueError as error:
        raise EegopsError(f"{path}: {first_line(error)}. Give every row the header's columns.") from None
    frame.index = frame.index + top + 2
    spilled = frame.iloc[:, max(named) + 1 :].notna().any(axis=1)
    if spilled.any():
        raise EegopsError(
            f"{path}, line {spilled.idxmax()}: more cells than the header has. "
            "With decimal commas, separate the columns by semicolons."
        )
    frame = frame[list(named)].rename(columns=named).dropna(how="all")
    if frame.empty:
        raise EegopsError(f"{path}: no rows under the header. Check that the export finished.")
    return Table(path, frame, "\n".join(lines[:top]))


def csv_text(frame: pd.DataFrame) -> str:
    """CSV in which no text can act as a spreadsheet formula."""

    def inert(value: object) -> object:
        risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if risky and not _NUMBER.fullmatch(str(value)) else value

    texts = {name: frame[name].map(inert) for name in frame.columns if frame[name].dtype.kind not in "fiub"}
    return frame.assign(**texts).rename(columns=inert).to_csv(index=False, lineterminator="\n")


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write a table atomically, safe to open in a spreadsheet."""
    with replacing(path) as scratch:
        scratch.write_text(csv_text(frame), encoding="utf-8")
