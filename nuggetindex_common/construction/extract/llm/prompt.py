"""What the model is sent: the prompt in prompt.md, and a document's sentences as JSON."""

import json
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from importlib import resources
from typing import NamedTuple

from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.model.schema import Schema

REMINDER = '\n\nYour last reply could not be read. Reply with {"statements": [...]} filled in, and nothing else.'

_ALIASES_SHOWN = 3
_BYTES_PER_TOKEN = 3.5  # English prose has over 4, and JSON nearly 4, so this errs on the safe side
_EXTRA_PER_DIGIT = 0.7  # many tokenizers spend a token on each


class Header(NamedTuple):
    """What the model is told about the document."""

    title: str
    author: str
    date: str


class Window(NamedTuple):
    """A sentence with its context: the unit that is asked about, and cached."""

    position: int
    section: str
    before: str
    text: str


@lru_cache(maxsize=8)
def system_prompt(vocabulary: Vocabulary) -> str:
    template = resources.files(__package__).joinpath("prompt.md").read_text("utf-8")
    return template.replace("{predicates}", _predicates(vocabulary.schema)).strip()


def user_message(header: Header, windows: Sequence[Window]) -> str:
    """JSON, so that no text can close its own quotation and speak as the prompt."""
    sentences = [
        sentence_record(number, window, previous)
        for number, (window, previous) in enumerate(zip(windows, [None, *windows], strict=False), 1)
    ]
    return as_json({**{name: value for name, value in header._asdict().items() if value}, "sentences": sentences})


def sentence_record(number: int, window: Window, previous: Window | None) -> dict[str, object]:
    """Without the context that the record before it already gives."""
    record: dict[str, object] = {"id": number}
    if window.section != (previous.section if previous else ""):
        record["section"] = window.section
    if window.before and not (previous and previous.position == window.position - 1):
        record["before"] = window.before
    return record | {"text": window.text}


def as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def count_tokens(text: str) -> int:
    """An estimate that needs no tokenizer, since each server has its own."""
    return int(len(text.encode("utf-8", "replace")) / _BYTES_PER_TOKEN + sum(map(str.isdigit, text)) * _EXTRA_PER_DIGIT)


def _predicates(schema: Schema) -> str:
    """Grouped by type. The default names explain themselves; the user's own come with a few aliases."""
    default = Schema().completed().predicates
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, predicate in schema.predicates.items():
        usual = default[name].aliases if name in default else ()
        aliases = [alias for alias in predicate.aliases if alias not in usual][:_ALIASES_SHOWN]
        entry = f"{name} ({'; '.join(aliases)})" if aliases else name
        groups[predicate.subject, predicate.object].append(" ".join(entry.split()))
    return "\n".join(f"{subject} -> {target}: {', '.join(names)}" for (subject, target), names in groups.items())
