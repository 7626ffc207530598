"""Review: the queue, and the decisions that a person can make about it."""

import getpass
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from nuggetindex_common.construction.facts import entry_of_fact
from nuggetindex_common.indexing.listing import as_nuggets, one_record
from nuggetindex_common.indexing.projection import projection_of
from nuggetindex_common.model.claim import RENAMED
from nuggetindex_common.model.decision import Action, Decision, spelling
from nuggetindex_common.model.document import GLOBAL, Fact, check_scope, encodable
from nuggetindex_common.model.errors import InputError
from nuggetindex_common.model.limits import MAX_NAME_CHARS
from nuggetindex_common.model.record import Record
from nuggetindex_common.model.time import TimeLike
from nuggetindex_common.retrieval.request import visible_scopes
from nuggetindex_common.review.correcting import correction_of
from nuggetindex_common.review.pointers import KeyClaims
from nuggetindex_common.review.queue import Case, OpenCase, open_cases
from nuggetindex_common.review.rivals import is_ruled_out, predecessors_of, rivals_of

if TYPE_CHECKING:
    from nuggetindex_common.index import NuggetIndex

_CLOCK_DIGITS = 13


class Review:
    """One person's decisions about an index. Each takes effect on return, like any other write.

    `id` is a nugget's id. `by` is recorded with each decision, and defaults to the login name.
    """

    def __init__(self, index: "NuggetIndex", by: str | None = None) -> None:
        self.by = _login_name() if by is None else _checked(by, "name `by`")
        self._projection = projection_of(index)
        self._ledger, self._retrievals = self._projection.ledger, index._retrievals

    def queue(self, *, scopes: Iterable[str] = ()) -> list[Case]:
        """What waits for a person in `global` and these scopes, the most urgent first."""
        return [
            Case(kind=case.kind, sides=tuple(as_nuggets(self._projection, case.sides)), retrievals=case.retrievals)
            for case in self._cases(scopes)
        ]

    def decisions(self) -> list[Decision]:
        """The decisions in force, oldest first."""
        return [decision for decision in self._all() if decision.action is not Action.JUDGE]

    def prefer(self, id: str) -> Decision:
        """Make a nugget the winner over its rivals, with the rank Preferred."""
        with self._about(id) as (record, others):
            return self._rule(Action.PREFER, [record], rivals_of(record, others), others)

    def keep_both(self, id: str) -> Decision:
        """Let a nugget and its rivals all hold."""
        with self._about(id) as (record, others):
            rivals = rivals_of(record, others)
            kept = [rival for rival in rivals if not is_ruled_out(rival)] or predecessors_of(record, others) or rivals
            if not kept:
                raise InputError(f"The nugget {id} has no rival to keep beside it. Give a side of a dispute.")
            return self._rule(Action.KEEP_BOTH, [record, *kept], rivals, others)

    def reject(self, id: str) -> Decision:
        """Rule that a nugget never held. It no longer ends or disputes any other."""
        with self._about(id) as (record, others):
            if record.predicate != RENAMED:
                return self._rule(Action.REJECT, [record], [], others)
            _, said = KeyClaims(self._ledger, record.key).behind(record)[0]
            return self._rule(Action.REJECT, [record], [], others, name_keys=(said.subject_key, said.value[2:]))

    def accept(self, id: str) -> Decision:
        """Take a nugget's case off the queue as the rules decided it, until its evidence changes."""
        with self._about(id) as (record, _):
            case = next((case for case in self._cases([record.scope]) if record in case.sides), None)
            if case is None:
                raise InputError(f"The nugget {id} is not in the queue. Give a side of one of its cases.")
            return self._rule(Action.ACCEPT, case.sides, [], [], about=case.fingerprint)

    def correct(
        self,
        id: str,
        *,
        subject: str | None = None,
        predicate: str | None = None,
        object: str | None = None,
        start: TimeLike | None = None,
        end: TimeLike | None = None,
        text: str | None = None,
    ) -> Decision:
        """Replace what was read from a nugget's sources; the rules then apply to that. A date can be "open"."""
        wording = None if text is None else _checked(text, "text")
        with self._about(id) as (record, _):
            _, said = KeyClaims(self._ledger, record.key).behind(record)[0]
            vocabulary, triple = self._projection.settings.vocabulary, (subject, predicate, object)
            correction = correction_of(said, record.scope, vocabulary, triple, (start, end), wording)
            return self._rule(Action.CORRECT, [record], [], [], correction=correction)

    def merge_names(self, name: str, other: str, *, scope: str = GLOBAL) -> Decision:
        """Treat two names as one, as subjects and as values."""
        return self._name(Action.MERGE_NAMES, name, other, scope)

    def split_names(self, name: str, other: str, *, scope: str = GLOBAL) -> Decision:
        """Keep two names apart that a rename, an alias or their spelling has joined."""
        return self._name(Action.SPLIT_NAMES, name, other, scope)

    def mark_multi_valued(self, predicate: str) -> Decision:
        """Let a predicate have several values at once, for every subject."""
        fact = Fact("subject", _checked(predicate, "predicate"), "object")
        with self._current():
            name = entry_of_fact(fact, self._projection.settings.vocabulary).assertions[0].predicate
            return self._record(Action.MULTI_VALUED, predicate=name)

    def undo(self, decision: Decision | str | None = None) -> Decision:
        """Take back a decision, given itself or its id: by default this person's latest."""
        wanted = decision.id if isinstance(decision, Decision) else decision
        with self._current():
            if wanted is None:
                found = [one for one in self.decisions() if one.by == self.by]
            else:
                found = [one for one in self._all() if one.id == wanted]
            if not found:
                whose = f"by {self.by}" if wanted is None else f"with the id {wanted!r:.60}"
                raise InputError(f"There is no decision {whose} to undo. `nuggets decide list` shows those in force.")
            with self._ledger.writing() as transaction:
                transaction.undo(found[-1])
            self._projection.catch_up()
        return found[-1]

    def _all(self) -> list[Decision]:
        decisions = self._ledger.decisions()
        return list(decisions.by_id.values()) if decisions else []

    def _cases(self, scopes: Iterable[str]) -> list[OpenCase]:
        visible = visible_scopes(scopes)
        cases = open_cases(self._projection.current(), self._ledger.decisions(), self._retrievals.counts())
        return [case for case in cases if case.sides[0].scope in visible]

    @contextmanager
    def _current(self) -> Iterator[None]:
        """No other write comes between reading the nuggets and deciding about them."""
        with self._projection.lock.held():
            self._projection.catch_up()
            yield

    @contextmanager
    def _about(self, id: str) -> Iterator[tuple[Record, list[Record]]]:
        with self._current():
            record = one_record(self._projection, id)
            if record is None:
                raise InputError(
                    f"The index has no nugget with the id {id!r:.80}. An id can change when its sources do: "
                    "take it from the queue or a new search."
                )
            others = self._projection.current().of_keys([record.key])
            yield record, [other for other in others if other.id != record.id]

    def _rule(
        self, action: Action, chosen: list[Record], against: list[Record], others: list[Record], **details: Any
    ) -> Decision:
        claims = KeyClaims(self._ledger, chosen[0].key)
        return self._record(
            action,
            scope=chosen[0].scope,
            chosen=claims.pointers(chosen),
            against=claims.pointers(record for record in against if record not in chosen),
            seen=claims.pointers(record for record in others if record not in chosen and record not in against),
            **details,
        )

    def _name(self, action: Action, name: str, other: str, scope: str) -> Decision:
        names = _checked(name, "name"), _checked(other, "name")
        if spelling(names[0]) == spelling(names[1]):
            raise InputError(f"{name!r} and {other!r} are the same name. Give two different ones.")
        with self._current():
            keys = tuple(self._projection.settings.vocabulary.name_key(one) or one for one in names)
            return self._record(action, scope=check_scope(scope), names=names, name_keys=keys)

    def _record(self, action: Action, **details: Any) -> Decision:
        if self._projection.dense and action is Action.CORRECT:
            self._projection.dense.check_embedder()
        with self._ledger.writing() as transaction:
            at = datetime.now(UTC).replace(microsecond=0)
            decision = Decision(id=self._next_id(), action=action, by=self.by, at=at, **details)
            transaction.decide(decision)
        self._projection.catch_up()
        return decision

    def _next_id(self) -> str:
        """Later than every other even if a clock is behind, and unique across indexes, since an import mixes them."""
        latest = max((int(decision.id[:_CLOCK_DIGITS], 16) for decision in self._all()), default=0)
        return f"{max(time.time_ns() // 1000, latest + 1):0{_CLOCK_DIGITS}x}{secrets.token_hex(4)}"


def _checked(text: object, what: str) -> str:
    if not isinstance(text, str) or not text.strip() or len(text) > MAX_NAME_CHARS:
        raise InputError(f"The {what} is {text!r:.60}. Give a string of 1 to {MAX_NAME_CHARS:,} characters.")
    return " ".join(encodable(text).replace("\x00", "\ufffd").split())


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
