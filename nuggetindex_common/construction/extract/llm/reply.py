"""The form of the model's answer, and reading it from what models really send."""

import json
import re
from typing import Any, NamedTuple, get_args

from nuggetindex_common.construction.extract.protocol import Tense
from nuggetindex_common.model.claim import Stance
from nuggetindex_common.model.nugget import Kind
from nuggetindex_common.model.schema import ValueType

STANCES = {
    "holds": Stance.HOLDS,
    "begins": Stance.BEGINS,
    "ends": Stance.ENDS,
    "denied": Stance.DENIES,
    "hedged": Stance.MENTIONS,
}
KINDS = {
    "fact": None,  # left to the schema and the dates
    "event": Kind.EPISODIC_EVENT,
    "instruction": Kind.INSTRUCTION,
    "preference": Kind.USER_PREFERENCE,
}
TENSES = {tense.value: tense for tense in Tense}

_STRING = {"type": "string"}
_FIELDS = {
    "id": {"type": "integer"},
    **dict.fromkeys(("quote", "text", "subject", "predicate", "object"), _STRING),
    "types": {"type": "array", "items": _STRING | {"enum": list(get_args(ValueType))}},
    "condition": _STRING,
    "times": {"type": "array", "items": _STRING},
    "verb": _STRING,
    "tense": _STRING | {"enum": list(TENSES)},
    "stance": _STRING | {"enum": list(STANCES)},
    "kind": _STRING | {"enum": list(KINDS)},
}
_STRICT = {"type": "object", "additionalProperties": False}
_STATEMENT = _STRICT | {"properties": _FIELDS, "required": list(_FIELDS)}
RESPONSE_SCHEMA = _STRICT | {
    "properties": {"statements": {"type": "array", "items": _STATEMENT}},
    "required": ["statements"],
}

_OPENING = re.compile(r'\{\s*"|\[\s*\{|^\s*\[(?=\s*\])', re.MULTILINE)
_THOUGHTS = re.compile(r"\s*<(think|thinking)>.*?(?:</\1>|\Z)", re.DOTALL)
_WRAPPERS = ("statements", "properties", "items")
_LONGEST_FIELD = 4_000


class Proposal(NamedTuple):
    """A statement as the model gave it, not yet checked against the source."""

    id: int
    quote: str
    text: str
    subject: str
    predicate: str
    object: str
    types: list[str]
    condition: str
    times: list[str]
    verb: str
    tense: str
    stance: str
    kind: str


class Unreadable(ValueError):
    """The reply holds no list of statements."""


class CutShort(Unreadable):
    """The reply stops in the middle of its JSON."""


def read_reply(text: str) -> list[Proposal]:
    """Looks past code fences, chatter, a reasoning model's thoughts and an echo of the schema."""
    position = thoughts.end() if (thoughts := _THOUGHTS.match(text)) else 0
    found: list[list[Any]] = []
    while opening := _OPENING.search(text, position):
        start = opening.end() - len(opening[0].lstrip())
        try:
            value, position = json.JSONDecoder(strict=False).raw_decode(text, start)
        except (ValueError, RecursionError):
            # What follows lies inside the broken value, and a part of the list must not pass for the whole.
            if any(found):
                break
            is_open = text.count("{", start) + text.count("[", start) > text.count("}", start) + text.count("]", start)
            raise CutShort if is_open else Unreadable from None
        if (items := _statements_in(value)) is not None:
            found.append(items)
    proposals = [_proposal(item if isinstance(item, dict) else {}) for items in found for item in items]
    if not found or (proposals and not any(proposal.text for proposal in proposals)):
        raise Unreadable
    return proposals


def _statements_in(value: Any) -> list[Any] | None:
    while isinstance(value, dict):
        if isinstance(value.get("text"), str):
            return [value]
        # Small models copy the schema's outline and write their answer into it.
        value = next((value[name] for name in _WRAPPERS if name in value), None)
    return value if isinstance(value, list) else None


def _proposal(item: dict[str, Any]) -> Proposal:
    """Without structured output, any field may be missing or of another type."""
    fields: dict[str, Any] = {name: _line(item.get(name)) for name in Proposal._fields}
    for name in ("types", "times"):
        given = item.get(name)
        fields[name] = [line for line in map(_line, given if isinstance(given, list) else [given]) if line]
    for name in ("verb", "tense", "stance", "kind"):
        fields[name] = fields[name].lower()
    fields["id"] = int(fields["id"]) if fields["id"].isdecimal() and len(fields["id"]) < 9 else 0
    return Proposal(**fields)


def _line(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return ""
    text = " ".join(str(value).split())
    text = text if text.isprintable() else "".join(c for c in text if c.isprintable() or c in "\u200c\u200d")
    return text if len(text) <= _LONGEST_FIELD else ""
