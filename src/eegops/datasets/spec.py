"""The settings of a dataset file: where recordings are, how to read them and how to label them."""

import re
from pathlib import PurePosixPath
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from eegops.common.settings import Count, Name, Positive, Seed, Settings


def _inside(path: str) -> str:
    if PurePosixPath(path).is_absolute() or ".." in PurePosixPath(path).parts:
        raise ValueError(f"'{path}' leaves the dataset's folder. Use a relative path without '..'.")
    return path


Inside = Annotated[str, AfterValidator(_inside)]


class RemoteFile(Settings):
    """One file of a public dataset. Archives are unpacked, nested ones too."""

    path: Inside
    sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")] | None = None


class Download(Settings):
    """A public dataset: each file is at `url` + its path. Without a `url` it comes from a mirror only."""

    url: str | None = None
    files: list[RemoteFile] = []


class Effect(Settings):
    """A simulated class effect: a sine of `size_uv` RMS, strongest at the class's site."""

    size_uv: Annotated[float, Field(ge=0)]
    frequencies: list[Positive]
    sites: list[str]
    phase_locked: bool = False


class Simulation(Settings):
    """Seeded recordings. The k-th class of `labels.classes` gets the k-th frequency and site."""

    format: Literal["uci", "phyaat", "edf", "cnt", "fif"]
    seed: Seed = 0
    subjects: Count
    sessions: Count = 1
    trials: Count
    seconds: Positive
    gap: Annotated[float, Field(ge=0)] = 0.5
    sfreq: Count
    channels: list[str]
    effect: Effect


class Reader(Settings):
    """What a file does not say, or says wrongly."""

    format: Literal["auto", "bands"] = "auto"
    sfreq: Positive | None = None
    unit: Literal["auto", "v", "mv", "uv", "nv"] = "auto"
    scale: Positive = 1
    rename: dict[str, str] = {}
    channels: list[str] | None = None
    cnt_bits: Literal[16, 32] | None = None


class TimeRange(Settings):
    """A stretch of every recording, in seconds."""

    label: str
    start: Annotated[float, Field(ge=0)]
    end: Positive


class Labels(Settings):
    """Where labels come from. `classes` maps codes to class names; other codes are passed over."""

    origin: Literal["annotations", "stim", "column", "events-file", "ranges", "subjects"] = Field(alias="from")
    classes: dict[str, str] = {}
    name: str | None = None
    file: Inside | None = None
    ranges: list[TimeRange] = []

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = {"ranges": "ranges", "subjects": "file", "events-file": "file", "column": "name"}.get(self.origin)
        if needed and not getattr(self, needed):
            raise ValueError(f"labels from {self.origin} need `{needed}`. Add it.")
        if any(span.end <= span.start for span in self.ranges):
            raise ValueError("a range ends before it starts. Correct its `end`.")
        return self


class Cut(Settings):
    """How epochs are cut, in seconds. Without `duration` a trial ends where its event does."""

    start: float = 0
    duration: Positive | None = None
    window: Positive | None = None
    hop: Positive | None = None
    sfreq: Positive | None = None
    channels: list[str] | None = None
    exclude: list[str] = []


class Dataset(Settings):
    """A dataset file. It has one source: `download`, `simulate`, or the project's `recordings/<folder>`."""

    version: Literal[1] = 1
    description: str = ""
    credit: str = ""
    download: Download | None = None
    simulate: Simulation | None = None
    folder: Inside | None = None
    files: Inside = "**/*"
    subject: str = r"^([^/]+)/"
    session: str | None = None
    skip: dict[str, str] = {}
    reader: Reader = Reader()
    labels: Labels
    epochs: Cut = Cut()
    per_subject: bool = False
    studies: list[Name] | None = None

    @property
    def holds_waveforms(self) -> bool:
        """False for band tables."""
        return self.reader.format != "bands"

    @field_validator("subject", "session")
    @classmethod
    def _one_group(cls, pattern: str | None) -> str | None:
        try:
            if pattern is not None and re.compile(pattern).groups > 1:
                raise ValueError("the pattern has several groups. Keep one pair of parentheses.")
        except re.error as error:
            raise ValueError(f"not a regular expression ({error}). Correct it.") from None
        return pattern

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(source is not None for source in (self.download, self.simulate, self.folder)) != 1:
            raise ValueError("give exactly one of `download`, `simulate` and `folder`.")
        if self.simulate:
            effect, count = self.simulate.effect, len(self.labels.classes)
            if count < 2 or {len(effect.frequencies), len(effect.sites)} != {count}:
                raise ValueError("simulate.effect needs a frequency and a site for each of labels.classes.")
        return self


def match_path(pattern: str | None, path: str) -> str | None:
    """What a `subject` or `session` pattern finds in a path. A pattern without a group is a fixed name."""
    if pattern is None or not re.compile(pattern).groups:
        return pattern
    found = re.search(pattern, path)
    return found.group(1) if found else None
