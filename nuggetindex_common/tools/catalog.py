"""The name, description and arguments of each tool."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from nuggetindex_common.index import NuggetIndex
from nuggetindex_common.model.document import GLOBAL, check_scope
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.retrieval.request import visible_scopes
from nuggetindex_common.tools import arguments
from nuggetindex_common.tools.memory import Memory
from nuggetindex_common.tools.reading import Reader

_SEARCH = (
    "Search the knowledge base and stored memories for facts that answer a question. Use this first. It returns only "
    "what holds now, or at the date asked about, each fact with its sources and id. Where sources disagree it returns "
    "every side: report the disagreement and do not pick one."
)
_TIMELINE = (
    "List what has been true of one subject over time, oldest first, including facts that no longer hold. Use it for "
    "questions about history, order or change, such as who held a post before. For one date, use search_facts."
)
_DISPUTES = (
    "List the open disputes: the points on which sources disagree and none has prevailed, each with all its sides. "
    "Use it when asked what is uncertain or contradictory."
)
_EXPLAIN = (
    "Show why one fact is held, disputed or superseded: the rule that decided, each source's exact words and date, "
    "and the rival facts. Use it to check or quote a fact whose id you have from another tool."
)
_REMEMBER = (
    "Store a lasting fact, preference or instruction, dated now. To update a fact, remember the new one: it ends the "
    "old one and keeps the history, so do not forget the old one first."
)
_FORGET = (
    "Erase one remembered fact for good, as if it had never been said. Use it only when asked to forget, or when a "
    "memory was wrong from the start. Get its id from search_facts or fact_timeline."
)


@dataclass(frozen=True)
class Tool:
    name: str
    description: str
    arguments: type[arguments.Arguments]
    function: Callable[..., str]
    writes: bool = False
    erases: bool = False

    def named(self, values: Sequence[Any]) -> dict[str, Any]:
        """Arguments given by position, as both frameworks allow."""
        names = list(self.arguments.model_fields)
        if len(values) > len(names):
            raise InputError(f"Too many arguments. Call the tool again with only these: {', '.join(names)}.")
        return dict(zip(names, values, strict=False))

    def run(self, given: Mapping[str, Any]) -> str:
        """The text for the model. A NuggetIndexError's message is for the model too."""
        try:
            checked = self.arguments.model_validate(given)
        except ValidationError as error:
            raise InputError(self.arguments.complaint(error)) from None
        return self.function(**dict(checked))


def agent_tools(
    index: NuggetIndex, scopes: Iterable[str] = (), *, writable: bool = False, memory_scope: str | None = None
) -> list[Tool]:
    """Tools that see `global` and `scopes`, and write, if at all, to one of those."""
    if not isinstance(index, NuggetIndex):
        raise InputError(f"The index is a {type(index).__name__}. Give a NuggetIndex.")
    if not isinstance(writable, bool):
        raise InputError(f"`writable` is {writable!r}. Give True or False.")
    visible = visible_scopes(scopes)
    reader = Reader(index, visible)
    users = _users(visible)
    about_user = f" Facts about the user are under the name {users[0]!r}." if len(users) == 1 else ""
    tools = [
        Tool("search_facts", _SEARCH + about_user, arguments.SearchArguments, reader.search),
        Tool("fact_timeline", _TIMELINE + about_user, arguments.TimelineArguments, reader.timeline),
        Tool("list_disputes", _DISPUTES, arguments.DisputesArguments, reader.disputes),
        Tool("explain_fact", _EXPLAIN, arguments.FactArguments, reader.explain),
    ]
    if not writable:
        if memory_scope is not None:
            raise InputError("A memory scope is only used when writing is on. Add writable=True (--writable).")
        return tools
    memory = Memory(index, reader, _memory_scope(visible, memory_scope))
    voice = " Use the user's own words: 'I' is the user." if _users([memory.scope]) else " Use names, not 'I'."
    return [
        *tools,
        Tool("remember", _REMEMBER + voice, arguments.RememberArguments, memory.remember, writes=True),
        Tool("forget", _FORGET, arguments.FactArguments, memory.forget, writes=True, erases=True),
    ]


def _users(scopes: Iterable[str]) -> list[str]:
    return [scope.removeprefix("user:") for scope in scopes if scope.startswith("user:")]


def _memory_scope(visible: tuple[str, ...], chosen: str | None) -> str:
    """The narrowest scope, so that a private remark is never shared by default."""
    if chosen is not None:
        if check_scope(chosen) not in visible:
            raise InputError(f"The memory scope {chosen!r} is not among the scopes. Add it to them.")
        return chosen
    private = [scope for scope in visible if scope != GLOBAL]
    narrowest = [scope for scope in private if scope.startswith("user:")] or private or [GLOBAL]
    if len(narrowest) > 1:
        raise InputError(f"Memories could go to {' or '.join(narrowest)}. Choose with memory_scope= (--memory-scope).")
    return narrowest[0]
