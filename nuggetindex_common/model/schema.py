"""The predicates an index knows, and the names it treats as one."""

import os
from collections.abc import Mapping
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from nuggetindex_common.model.errors import SchemaError
from nuggetindex_common.model.nugget import Kind

Cardinality = Literal["functional", "multi-valued", "event-log"]
ValueType = Literal["person", "organization", "place", "name", "quantity", "date", "text"]
SchemaLike = str | os.PathLike[str] | Mapping[str, Any]

_WORDINGS = ("aliases", "starts", "ends", "inverse", "inverse_starts", "inverse_ends", "units")


class Predicate(BaseModel):
    """docs/schema.md explains each field."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    cardinality: Cardinality = "multi-valued"
    subject: ValueType = "name"
    object: ValueType = "text"
    role: bool = False
    fixed: bool = False
    kind: Kind | None = None
    aliases: tuple[str, ...] = ()
    starts: tuple[str, ...] = ()
    ends: tuple[str, ...] = ()
    inverse: tuple[str, ...] = ()
    inverse_starts: tuple[str, ...] = ()
    inverse_ends: tuple[str, ...] = ()
    units: tuple[str, ...] = ()

    @field_validator("cardinality", mode="before")
    @classmethod
    def _any_spelling(cls, value: Any) -> Any:
        return value.lower().replace("_", "-") if isinstance(value, str) else value


class Schema(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    extends: Literal["default", "none"] | None = "default"
    predicates: dict[str, Predicate] = Field(default_factory=dict)
    names: dict[str, tuple[str, ...]] = Field(default_factory=dict)

    def as_given(self) -> dict[str, Any]:
        """Only what its author wrote, so that an index follows improvements to the default schema."""
        return self.model_dump(mode="json", exclude_unset=True)

    def completed(self) -> "Schema":
        """With the default schema under it, unless it replaces that."""
        if self.extends != "default":
            return self
        predicates = dict(_default().predicates)
        for name, own in self.predicates.items():
            predicates[name] = _extended(predicates.pop(name), own) if name in predicates else own
        return Schema(extends="none", predicates=predicates, names=self.names)


def read_schema(given: SchemaLike) -> Schema:
    """Read a YAML file, or a dict of the same shape."""
    if isinstance(given, Mapping):
        return _validated(dict(given), "The schema")
    if not isinstance(given, str | os.PathLike):
        raise SchemaError(f"The schema is a {type(given).__name__}. Give the path of a YAML file, or a dict.")
    try:
        content = yaml.safe_load(Path(given).read_bytes())
    except (OSError, ValueError) as error:
        raise SchemaError(f"Cannot read the schema {given}: {error}. Give the path of a YAML file.") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise SchemaError(f"The schema {given} is not valid YAML. Mend it: {error}") from None
    return _validated(content, f"The schema {given}")


def _validated(content: object, what: str) -> Schema:
    if not isinstance(content, dict):
        raise SchemaError(f"{what} must be a mapping with the keys `predicates` or `names`. See docs/schema.md.")
    try:
        return Schema.model_validate(content)
    except ValidationError as error:
        faults = "; ".join(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()[:10])
        raise SchemaError(f"{what} has mistakes. {faults}. See docs/schema.md for its form.") from None


def _extended(base: Predicate, own: Predicate) -> Predicate:
    changes = own.model_dump(exclude_unset=True)
    return base.model_copy(update=changes | {name: getattr(base, name) + getattr(own, name) for name in _WORDINGS})


@cache
def _default() -> Schema:
    text = resources.files(__package__).joinpath("default_schema.yaml").read_text("utf-8")
    return Schema.model_validate(yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
