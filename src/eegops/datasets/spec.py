"""The settings of a dataset file: where recordings are, how to read them and how to label them."""

import re
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from eegops.common.settings import Count, Name, Positive, Seed, Settings, added


def _inside(path: str) -> str:
    if PurePosixPath(path).is_absolute() or ".." in PurePosixPath(path).parts:
        raise ValueError(f"'{path}' leaves the dataset's folder. Use a relative path without '..'.")
    return path


def _one_group(pattern: str) -> str:
    try:
        if re.compile(pattern).groups > 1:
            raise ValueError("the pattern has several groups. Keep one pair of parentheses.")
    except re.error as error:
        raise ValueError(f"not a regular expression ({error}). Correct it.") from None
    return pattern


def _lowered(given: Any) -> Any:
    return {str(key).strip().lower(): value for key, value in given.items()} if isinstance(given, dict) else given


Inside = Annotated[str, AfterValidator(_inside)]
Pattern = Annotated[str, AfterValidator(_one_group)]
UNKNOWN = "unknown"
_RATE = re.compile(r"(?i)(\d+(?:\.\d+)?)[ _-]?hz")
SESSION_FOLDER = r"^[^/]+/([^/]+)/"
_LABELS_NEED = {
    "ranges": "ranges",
    "subjects": "file",
    "files": "file",
    "events-file": "file",
    "column": "name",
    "path": "pattern",
}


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


class Moabb(Settings):
    """A `dataset` of MOABB by its class's name. `options` are its arguments, or attributes to set."""

    dataset: str
    subjects: list[int] | None = None
    options: dict[str, Any] = {}


class Reader(Settings):
    """What a file does not say, or says wrongly."""

    format: Literal["auto", "bands"] = "auto"
    sfreq: Positive | None = None
    unit: Literal["auto", "v", "mv", "uv", "nv"] = "auto"
    scale: Positive = 1
    rename: dict[str, str] = {}
    channels: list[str] | None = None
    cnt_bits: Literal[16, 32] | None = None
    names: list[str] | None = added(None)
    signal: str | None = added(None)
    axes: list[Literal["trials", "channels", "samples"]] | None = added(None)
    trigger_mask: Count | None = added(None)
    max_gap: Annotated[float, Field(ge=0)] = added(0.1)

    @field_validator("names", "axes")
    @classmethod
    def _distinct(cls, names: list[str] | None) -> list[str] | None:
        if names is not None and (not all(names) or len({name.casefold() for name in names}) < max(1, len(names))):
            raise ValueError("an entry is empty or stands twice. Give each once.")
        return names


class TimeRange(Settings):
    """A stretch of every recording, in seconds."""

    label: str
    start: Annotated[float, Field(ge=0)]
    end: Positive


class Labels(Settings):
    """Where labels come from. `classes` maps codes to class names; other codes are passed over."""

    origin: Literal["annotations", "stim", "column", "events-file", "ranges", "subjects", "files", "path"] = Field(
        alias="from"
    )
    classes: dict[str, str] = {}
    name: str | None = None
    file: Inside | None = None
    ranges: list[TimeRange] = []
    pattern: Pattern | None = added(None)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = _LABELS_NEED.get(self.origin)
        if needed and not getattr(self, needed):
            raise ValueError(f"labels from {self.origin} need `{needed}`. Add it.")
        if any(span.end <= span.start for span in self.ranges):
            raise ValueError("a range ends before it starts. Correct its `end`.")
        if self.pattern and not re.compile(self.pattern).groups:
            raise ValueError("the pattern has no group. Put the class in parentheses.")
        return self

    @property
    def of_whole_files(self) -> bool:
        """Whether a file has one class, which is written somewhere outside it."""
        return self.origin in ("subjects", "files", "path")


class Column(Settings):
    """A name that stands in a `column` of the recordings themselves, or of a `table` with a row a file."""

    column: str
    table: Inside | None = None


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
    """A dataset file. It has one source: `download`, `simulate`, `moabb`, or the project's `recordings/<folder>`."""

    version: Literal[1] = 1
    description: str = ""
    credit: str = ""
    download: Download | None = None
    simulate: Simulation | None = None
    folder: Inside | None = None
    moabb: Moabb | None = added(None)
    files: Inside | list[Inside] = "**/*"
    subject: Column | str = r"^([^/]+)/"
    session: Column | str | None = None
    skip: dict[str, str] = {}
    reader: Reader = Reader()
    labels: Labels
    epochs: Cut = Cut()
    per_subject: bool = False
    studies: list[Name] | None = None
    simulated: bool = added(False)
    in_time_order: bool = added(True)
    tmin: float | Literal["unknown"] | None = added(None)
    rates: list[Positive] | None = added(None)

    @property
    def stimulus_rates(self) -> list[float]:
        """In Hz, of steady-state stimuli: the `rates` or, without them, those in class names such as `13Hz`."""
        named = (_RATE.search(name) for name in self.labels.classes.values())
        rates = [float(found[1]) for found in named if found] if self.rates is None else self.rates
        return sorted({rate for rate in rates if rate})

    @property
    def is_simulated(self) -> bool:
        """Whether its signals come from no person."""
        fake = self.moabb is not None and self.moabb.dataset.rpartition(":")[2].lower().startswith("fake")
        return self.simulated or self.simulate is not None or fake

    @model_validator(mode="before")
    @classmethod
    def _as_moabb_has_it(cls, given: Any) -> Any:
        """Its name alone will do, and its files are laid out in one way."""
        lowered = _lowered(given)
        if not isinstance(lowered, dict) or not lowered.get("moabb"):
            return given
        source, labels = lowered["moabb"], _lowered(lowered.get("labels") or {})
        labels = {"from": "annotations"} | labels if isinstance(labels, dict) else labels
        source = {"dataset": source} if isinstance(source, str) else source
        return {"session": SESSION_FOLDER} | lowered | {"moabb": source, "labels": labels}

    @property
    def holds_waveforms(self) -> bool:
        """False for band tables."""
        return self.reader.format != "bands"

    @property
    def people_known(self) -> bool:
        """False where nothing says whose the recordings are, so that nothing can be claimed for new people."""
        return self.subject != UNKNOWN

    @field_validator("subject", "session", mode="before")
    @classmethod
    def _pattern_or_column(cls, given: Any) -> Any:
        if isinstance(given, dict):
            return Column(**given)
        return given if given is None or isinstance(given, Column) else _one_group(str(given))

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(source is not None for source in (self.download, self.simulate, self.folder, self.moabb)) != 1:
            raise ValueError("give exactly one of `download`, `simulate`, `moabb` and `folder`.")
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
