"""A recording in memory, whatever its file format."""

import hashlib
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

ANNOTATIONS = "annotations"


class Event(NamedTuple):
    """An event, in seconds from the first sample. ``origin`` is `annotations`, a channel or a column."""

    onset: float
    duration: float
    code: str
    origin: str = ANNOTATIONS


@dataclass
class Recording:
    """``data`` is (channels, samples) in µV. ``epoch_length`` is set where the file holds separate epochs."""

    data: np.ndarray
    sfreq: float
    channels: list[str]
    events: list[Event] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    epoch_length: int | None = None

    @property
    def seconds(self) -> float:
        """The length."""
        return self.data.shape[1] / self.sfreq


def content_hash(values: np.ndarray) -> int:
    """A 64-bit hash of samples, the same for equal values from any file."""
    raw = np.ascontiguousarray(values, "<f4").data
    return int.from_bytes(hashlib.sha1(raw, usedforsecurity=False).digest()[:8], "little", signed=True)


def runs_of(codes: np.ndarray, sfreq: float, origin: str, idle: tuple[str, ...]) -> list[Event]:
    """An event for each run of one value in a per-sample column, except for the ``idle`` values."""
    starts = np.r_[0, np.flatnonzero(codes[1:] != codes[:-1]) + 1]
    ends = np.r_[starts[1:], len(codes)]
    return [
        Event(float(start / sfreq), float((end - start) / sfreq), str(codes[start]), origin)
        for start, end in zip(starts, ends, strict=True)
        if str(codes[start]) not in idle
    ]
