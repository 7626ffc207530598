"""A discovered schema, and its commented YAML."""

import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import yaml

_LONGEST_COMMENT = 200


class Proposal(NamedTuple):
    name: str
    fields: Any  # a predicate's fields, or a name's other spellings
    note: str  # its counts
    example: str


@dataclass(frozen=True)
class Draft:
    """What `discover_schema` proposes. `schema` can be passed to an index; `yaml` is the same, for a person to edit."""

    _base: dict[str, Any]
    _documents: int
    _statements: int
    _predicates: list[Proposal]
    _overrides: list[Proposal]
    _suggestions: list[Proposal]
    """Commented out in the YAML, and not in `schema`."""
    _names: list[Proposal]
    warnings: tuple[str, ...] = ()

    @property
    def schema(self) -> dict[str, Any]:
        return {
            "extends": self._base.get("extends", "default"),
            "predicates": {
                own.name: own.fields for own in (*self._kept("predicates"), *self._overrides, *self._predicates)
            },
            "names": {own.name: own.fields for own in (*self._kept("names"), *self._names)},
        }

    @property
    def yaml(self) -> str:
        predicates = [
            *_section("From the schema that was given.", self._kept("predicates")),
            *_section(
                "Several values at once. As multi-valued, these end nothing and raise no dispute.", self._overrides
            ),
            *_section("One value at a time: a second one ends or disputes the first.", self._new("functional")),
            *_section("Any number of values. Make one functional if that is wrong.", self._new("multi-valued")),
        ]
        names = [
            *_section("From the schema that was given.", self._kept("names")),
            *_section("Abbreviations that the documents spell out. A search for either form finds both.", self._names),
        ]
        lines = [
            f"# A starter schema from {self._documents:,} documents, {self._statements:,} distinct statements. "
            "Delete what you do not need.",
            f"extends: {self.schema['extends'] or 'none'}",
            "",
            "predicates:" if predicates else "predicates: {}",
            *predicates,
            *_section("For you to judge. Uncomment what you want.", self._suggestions, prefix="# "),
            "",
            "names:" if names else "names: {}",
            *names,
        ]
        return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).rstrip() + "\n"

    def __str__(self) -> str:
        return (
            f"{self._documents:,} documents: {len(self._predicates)} predicates, {len(self._overrides)} overrides, "
            f"{len(self._names)} names, {len(self._suggestions)} suggestions"
        )

    def _new(self, cardinality: str) -> list[Proposal]:
        return [own for own in self._predicates if own.fields["cardinality"] == cardinality]

    def _kept(self, section: str) -> list[Proposal]:
        overridden = {own.name for own in self._overrides} if section == "predicates" else set()
        given = self._base.get(section, {})
        return [Proposal(name, fields, "", "") for name, fields in given.items() if name not in overridden]


def _section(heading: str, proposals: Sequence[Proposal], prefix: str = "") -> Iterator[str]:
    if proposals:
        yield f"  # {heading}"
    for name, fields, note, example in proposals:
        yield ""
        if note:
            yield f"  # {_comment(f'{note}: {example}')}"
        entry = yaml.safe_dump(
            {name: fields}, default_flow_style=True, allow_unicode=True, sort_keys=False, width=sys.maxsize
        )
        yield f"  {prefix}{entry.strip()[1:-1]}"
    if proposals:
        yield ""


def _comment(text: str) -> str:
    """A document's words must not end the comment and become YAML."""
    line = "".join(character if character.isprintable() else " " for character in text)
    return line if len(line) <= _LONGEST_COMMENT else f"{line[: _LONGEST_COMMENT - 1]}…"
