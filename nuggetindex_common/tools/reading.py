"""The tools that read. Each answers in a few lines, and gives the ids that the others take."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime

from nuggetindex_common.audit.wording import dated_line, one_line
from nuggetindex_common.index import NuggetIndex
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.nugget import Nugget
from nuggetindex_common.retrieval.context import render_context
from nuggetindex_common.retrieval.result import Hit

_LINE_CHARS = 500
_MOST_SIDES = 6
_MOST_EVENTS = 30
_MOST_DISPUTES = 10
_MOST_QUOTES = 5
_MOST_PREDICATES = 12

_FIRST_PERSON = re.compile(r"\b(?:I|[Mm]e|[Mm]y|[Mm]ine|[Mm]yself|[Tt]he user)\b")
_THE_USER = ("i", "me", "myself", "user", "the user")
_THE_PRESENT = ("now", "today")
_LIKE_AN_ID = re.compile(r"\((?=ids?:)", re.IGNORECASE)


class Reader:
    def __init__(self, index: NuggetIndex, scopes: tuple[str, ...]) -> None:
        self._index = index
        self._scopes = scopes
        users = [scope.removeprefix("user:") for scope in scopes if scope.startswith("user:")]
        self._user = users[0] if len(users) == 1 else ""

    def search(self, query: str, as_of: str | None, limit: int) -> str:
        if self._user and _FIRST_PERSON.search(query):
            query = _FIRST_PERSON.sub(lambda _: self._user, query)  # memories are stored under the user's name
        result = self._index.search(query, k=limit, as_of=_time(as_of), scopes=self._scopes)
        warnings = [f"Warning: {clipped(warning)}" for warning in result.warnings]
        if not result.hits:
            nothing = "No facts found for that time. Try other words or another date, or fact_timeline for a name."
            return "\n".join([nothing, *warnings])
        sources = " ".join(f"[{number}] {clipped(source, 100)}" for number, source in enumerate(result.sources, 1))
        context = render_context((hit.status, _hit_line(hit)) for hit in result.hits)
        return "\n".join([context, "", f"Sources: {sources}", *warnings])

    def timeline(self, subject: str, predicate: str | None) -> str:
        nuggets = self._about(subject, predicate)
        if not nuggets:
            if predicate and (others := self._about(subject, None)):
                return f"Nothing under that predicate. Leave it out, or use one of: {_predicates(others)}."
            return "Nothing is known under that name. Use search_facts to find how the sources write it."
        lines = [f"- {with_ids(dated_line(nugget), [nugget])}" for nugget in nuggets[-_MOST_EVENTS:]]
        if len(nuggets) > _MOST_EVENTS:
            narrower = "" if predicate else f"give a predicate ({_predicates(nuggets)}), or "
            lines.append(f"These are the latest of {len(nuggets)}. For others, {narrower}use search_facts with as_of.")
        return "\n".join(lines)

    def disputes(self, subject: str | None, as_of: str | None) -> str:
        hits = self._index.disputes(as_of=_time(as_of), scopes=self._scopes)
        if subject:
            ids = {nugget.id for nugget in self._about(subject, None)}
            hits = [hit for hit in hits if any(side.id in ids for side in (hit.nugget, *hit.rivals))]
        if not hits:
            return f"No open disputes{' about that name' if subject else ''} at that time."
        lines = [f"- {_dispute_line(hit)}" for hit in hits[:_MOST_DISPUTES]]
        if len(hits) > _MOST_DISPUTES:
            lines.append(f"These are the newest of {len(hits)}. For others, give a subject or use search_facts.")
        return "\n".join(lines)

    def explain(self, fact_id: str) -> str:
        whole = self._index.explain(self.visible(fact_id).id)
        rivals = [_with_few_quotes(rival, 2) for rival in whole.rivals[-_MOST_SIDES:]]
        nugget = _with_few_quotes(whole.nugget, _MOST_QUOTES)
        short = whole.model_copy(update={"nugget": nugget, "rivals": rivals, "history": whole.history[-_MOST_SIDES:]})
        lines = [clipped(line) for line in str(short).split("\n")]
        if len(whole.evidence) > _MOST_QUOTES or len(whole.rivals) > _MOST_SIDES:
            lines.append(f"In all there are {len(whole.evidence)} quotes and {len(whole.rivals)} rivals.")
        return "\n".join(lines)

    def visible(self, fact_id: str) -> Nugget:
        """An id from another scope gets the answer that an unknown one does, so it does not even show to exist."""
        nugget = self._index.get(fact_id)
        if nugget is None or nugget.scope not in self._scopes:
            raise InputError("No fact has that id. Call search_facts or fact_timeline, and copy an id from the result.")
        return nugget

    def _about(self, subject: str, predicate: str | None) -> list[Nugget]:
        name = self._user if self._user and subject.lower() in _THE_USER else subject
        return self._index.timeline(name, predicate, scopes=self._scopes)


def clipped(text: str, limit: int = _LINE_CHARS) -> str:
    """One line without its middle, since dates and citations are at the end."""
    line = one_line(text)
    return line if len(line) <= limit else f"{line[: limit * 3 // 4]} […] {line[-limit // 4 :]}"


def with_ids(text: str, sides: Sequence[Nugget]) -> str:
    """Source text cannot pass for an id, which could steer `forget` to another fact."""
    shown = sides[:_MOST_SIDES]
    line = _LIKE_AN_ID.sub("(#", clipped(text, _LINE_CHARS * len(shown)))
    return f"{line} ({'ids' if len(shown) > 1 else 'id'}: {', '.join(side.id for side in shown)})"


def _hit_line(hit: Hit) -> str:
    return with_ids(hit.text, [hit.nugget, *hit.rivals])


def _dispute_line(hit: Hit) -> str:
    sides = [hit.nugget, *hit.rivals]
    claims = [with_ids(f"{side.evidence[0].publisher} says: {side.text}", [side]) for side in sides[:_MOST_SIDES]]
    return " ".join(claims) + (f" There are {len(sides)} claims in all." if len(sides) > _MOST_SIDES else "")


def _time(as_of: str | None) -> datetime | str | None:
    return datetime.now(UTC) if as_of and as_of.lower() in _THE_PRESENT else as_of


def _predicates(nuggets: Sequence[Nugget]) -> str:
    common = Counter(nugget.predicate for nugget in nuggets).most_common(_MOST_PREDICATES)
    return clipped(", ".join(predicate for predicate, _ in common))


def _with_few_quotes(nugget: Nugget, most: int) -> Nugget:
    return nugget.model_copy(update={"evidence": nugget.evidence[:most]})
