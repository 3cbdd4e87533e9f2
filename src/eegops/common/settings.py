"""The base of all typed settings, and their error messages."""

import re
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from eegops.common.errors import EegopsError, suggest

Name = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]*$", max_length=60)]
Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(ge=1)]
Share = Annotated[float, Field(gt=0, lt=1)]
Dropout = Annotated[float, Field(ge=0, lt=1)]
Seed = Annotated[int, Field(ge=0, lt=2**31)]


def added(default: Any) -> Any:
    """The default of a setting that an earlier release lacked.

    Dumps leave it out while it has this value, so the names and hashes of what that release stored stay the same.
    """
    return Field(default, exclude_if=lambda value: value == default)


class Settings(BaseModel):
    """Frozen settings. Keys and choices may be in any letter case; an unknown key gets the nearest name."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        populate_by_name=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        known = {**cls.model_fields, **fields}
        matched = {}
        for written, value in given.items():
            name = written if written in known else str(written).strip().lower()
            if name not in known:
                if cls.model_config.get("extra") != "allow":
                    raise ValueError(f"unknown key '{written}'. {suggest(written, fields)}")
                name = written
            elif isinstance(value, str) and get_origin(known[name].annotation) is Literal:
                value = value.strip().lower()
                choices = get_args(known[name].annotation)
                value = next((choice for choice in choices if str(choice) == value), value)
                if value not in choices and isinstance(choices[0], str):
                    raise ValueError(f"'{value}' is not a choice for '{name}'. {suggest(value, choices)}")
            matched[name] = value
        return matched

    def plain(self) -> dict[str, Any]:
        """The settings as JSON-like values."""
        return self.model_dump(mode="json", by_alias=True)


Model = TypeVar("Model", bound=BaseModel)


def parse(model: type[Model], given: Any, where: object) -> Model:
    """Validate ``given``; ``where`` names its file in the error."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        problem = error.errors()[0]
        message, value = problem["msg"].removeprefix("Value error, "), problem["input"]
        if problem["loc"] == ("version",) and isinstance(value, int):
            message = f"format version {value} is not one that this eegops reads. Upgrade eegops."
        elif problem["type"] == "missing":
            message = "this key is required. Add it."
        elif problem["type"] == "string_pattern_mismatch":
            message = f"'{value}' is not a valid name. Use lower-case letters, digits, - and _."
        elif problem["type"] != "value_error":
            comma = re.fullmatch(r"-?\d+,\d+", str(value))
            message += f", not {value!r:.60}. " + ("Write numbers with a point." if comma else "Correct it.")
        setting = ".".join(str(part) for part in problem["loc"] if part != "[key]")
        raise EegopsError(f"{where}: {setting + ': ' if setting else ''}{message}") from None


def merge(base: dict[str, Any], patch: dict[str, Any]) -> dict[str, Any]:
    """Lay ``patch`` over ``base``, key by key. A mapping of another `kind` replaces the old one whole."""
    merged = dict(base)
    for name, value in patch.items():
        old = merged.get(name)
        if isinstance(old, dict) and isinstance(value, dict) and value.get("kind", old.get("kind")) == old.get("kind"):
            value = merge(old, value)
        merged[name] = value
    return merged


def flatten(settings: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings under dotted names."""
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        flat |= flatten(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
    return flat


def nest(flat: dict[str, Any]) -> dict[str, Any]:
    """The inverse of ``flatten``."""
    nested: dict[str, Any] = {}
    for dotted, value in flat.items():
        for name in reversed(dotted.split(".")):
            value = {name: value}
        nested = merge(nested, value)
    return nested
