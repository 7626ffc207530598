"""Stage 3: place each statement in time, from its own dates and then from its neighbours'.

This is the paper's Algorithm 1 as far as one document can take it. A start that is only the document's date, and
the bounds that revisions and successors give, are filled in when the key is resolved.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from nuggetindex_common.construction.attachment import (
    OPENING,
    can_date,
    dates_another_clause,
    is_background,
    limits_whole_sentence,
)
from nuggetindex_common.construction.canonicalize import Canonical
from nuggetindex_common.construction.extract.protocol import Statement, Tense
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.dates import Relation, TimeMention, find_times, format_period
from nuggetindex_common.language.lexicon import ENDING_VERBS, STARTING_VERBS, STATIVE_VERBS, lemmas
from nuggetindex_common.model.claim import UNDATED, Anchor, Aspect, Stance
from nuggetindex_common.model.time import EARLIEST, LATEST, YEAR, Grain, Period

_LEAD_UP = 4 * YEAR  # how long before "graduated in 1960" or "until 1960" the sentence is taken to be about
_LONGEST_GAP = 12 * YEAR  # undated narrative is not stretched further than this towards the next date
_DEGREE = re.compile(r"\b(?:degree|doctorate|diploma|[Bb]achelor|Ph\.?D|[BM]\.?(?:A|Sc?)\b)")
_CONFERRING = lemmas("receive award get take gain")  # with a degree, they end the studies
_MARITAL = lemmas("marry remarry divorce")  # a wedding ends no job
_CLOSING = (Relation.UNTIL, Relation.BEFORE)


@dataclass(slots=True)
class Timing:
    stance: Stance
    aspect: Aspect = Aspect.STATE
    start: int = EARLIEST
    start_by: int = EARLIEST
    end_from: int = LATEST
    end: int = LATEST
    anchor: Anchor = Anchor.NONE
    focus_start: int = EARLIEST
    focus_end: int = LATEST
    when: str = ""

    def begin(self, period: Period) -> None:
        self.start = period.start
        self.start_by = period.start if period.grain <= Grain.DAY else period.end - 1

    def finish(self, period: Period) -> None:
        self.end_from, self.end = period.start, period.end

    def focus(self, start: int, end: int, anchor: Anchor = Anchor.OWN_DATE) -> None:
        self.focus_start, self.focus_end, self.anchor = start, end, anchor


def infer_validity(
    statements: Sequence[Statement], keys: Sequence[Canonical], date: int, vocabulary: Vocabulary
) -> list[Timing]:
    timings = [_own_timing(statement, key, date, vocabulary) for statement, key in zip(statements, keys, strict=True)]
    _extend_to_next_move(statements, keys, timings, vocabulary)
    _place_by_neighbours(statements, timings)
    for statement, key, timing in zip(statements, keys, timings, strict=True):
        if key.value and timing.aspect is Aspect.BYGONE:
            _settle_undated_past(statement, timing, date)
    return timings


def _own_timing(statement: Statement, key: Canonical, date: int, vocabulary: Vocabulary) -> Timing:
    timing = Timing(key.stance, Aspect.BYGONE if statement.tense is Tense.PAST else Aspect.STATE)
    if statement.times:
        dated = [mention for mention in statement.times if can_date(mention, statement)]
        if len(dated) > 1:
            dated = _main_dates(dated, statement)
        if dated:
            _apply_dates(timing, dated, statement, key, date)
        else:
            _apply_labels(timing, statement.times)
    is_tally = statement.tense is Tense.PAST and statement.triple is not None and statement.triple.measures
    if key.value and (is_tally or vocabulary[key.predicate].fixed):
        timing.aspect, timing.end_from, timing.end = Aspect.FIXED, LATEST, LATEST
    elif date != UNDATED and timing.start <= date < timing.start_by and statement.tense is not Tense.FUTURE:
        timing.start_by = date
    return timing


def _main_dates(dated: list[TimeMention], statement: Statement) -> list[TimeMention]:
    """Dates in brackets give way to the others, and a sentence is not about the decades between two dates."""
    text = statement.text
    if not statement.verb and dated[0].relation is Relation.RANGE and text.count(" ", 0, dated[0].begin) <= 8:
        return dated[:1]  # the term of a list's entry: "Ana Lund (1961-1966), minister in 1973"
    outside = [m for m in dated if text.count("(", 0, m.begin + 1) == text.count(")", 0, m.begin)] or dated
    first = outside[0].first
    if first is None or outside[-1].relation is Relation.UNTIL:
        return outside
    return [mention for mention in outside if mention.first and abs(mention.first.start - first.start) <= _LONGEST_GAP]


def _apply_labels(timing: Timing, mentions: Sequence[TimeMention]) -> None:
    """ "The 1998 World Cup" limits nothing, but hints at the time."""
    periods = [mention.first for mention in mentions if mention.first and mention.relation is Relation.LABEL]
    if periods:
        timing.focus(min(periods).start, max(periods).end, Anchor.NEIGHBOURS if len(periods) > 2 else Anchor.OWN_DATE)


def _apply_dates(timing: Timing, dated: list[TimeMention], statement: Statement, key: Canonical, date: int) -> None:
    periods = [period for mention in dated for period in (mention.first, mention.last) if period]
    first, last = min(periods), max(periods, key=lambda period: period.end)
    timing.focus(first.start, last.end)
    if any(mention.relative for mention in dated):
        timing.when = format_period(first)
    relations = [mention.relation for mention in dated]
    is_state = statement.verb in STATIVE_VERBS or not statement.verb or (key.value and key.stance is Stance.HOLDS)
    length = next((mention.seconds for mention in statement.times if mention.relation is Relation.DURATION), 0)

    if not key.value and not limits_whole_sentence(dated[0], statement):
        return
    is_ahead = date != UNDATED and last.end > date
    if is_background(dated[0], statement) or dates_another_clause(dated[0], statement, key.stance, is_ahead=is_ahead):
        if statement.tense is Tense.FUTURE and is_ahead:
            _apply_opening(timing, first, Relation.SINCE, statement, key)
        elif key.value:  # any other sentence may still answer a question about that event
            timing.focus(EARLIEST, LATEST, Anchor.NONE)
    elif relations == [Relation.RANGE] or (len(dated) == 2 and dated[1].relation is Relation.UNTIL and first != last):
        _apply_range(
            timing, first, last, is_state=bool(is_state) or statement.tense is not Tense.PAST or bool(key.value)
        )
    elif len(dated) == 1 and relations[0] in OPENING:
        _apply_opening(timing, first, relations[0], statement, key)
    elif len(dated) == 1 and relations[0] in _CLOSING:
        _apply_closing(timing, first, relations[0], statement)
    elif key.measured and key.stance is Stance.HOLDS and relations == [Relation.AT] and key.value[0] != "d":
        timing.aspect = Aspect.SPAN
        timing.start, timing.start_by, timing.end_from, timing.end = first.start, first.start, first.end, first.end
    elif statement.tense is Tense.PAST or key.stance in (Stance.BEGINS, Stance.ENDS):
        _apply_event(timing, first, statement, is_state=bool(is_state) and key.stance is Stance.HOLDS)
    if length and timing.end == LATEST:
        timing.focus_end = max(timing.focus_end, first.end + length)


def _apply_range(timing: Timing, first: Period, last: Period, *, is_state: bool) -> None:
    timing.begin(first)
    if is_state:
        timing.aspect = Aspect.SPAN
        timing.finish(last)
    else:
        timing.aspect = Aspect.EVENT  # "was built between 1928 and 1929" stays true


def _apply_opening(timing: Timing, period: Period, relation: Relation, statement: Statement, key: Canonical) -> None:
    if statement.tense is Tense.PAST and not (key.value and relation is Relation.SINCE):
        timing.aspect = Aspect.EVENT
        timing.begin(period)
        timing.focus_end = period.end + _LEAD_UP
    elif relation is Relation.SINCE or key.value:
        timing.aspect = Aspect.SPAN if statement.tense is not Tense.PAST else Aspect.EVENT
        timing.begin(period)
        timing.focus_end = LATEST


def _apply_closing(timing: Timing, period: Period, relation: Relation, statement: Statement) -> None:
    timing.focus_start = period.start - _LEAD_UP if statement.tense is Tense.PAST else EARLIEST
    if relation is Relation.UNTIL and " not " not in statement.text:
        timing.aspect = Aspect.SPAN
        timing.finish(period)


def _apply_event(timing: Timing, period: Period, statement: Statement, *, is_state: bool) -> None:
    if is_state:
        return  # "In 2010 Keller was CEO" gives no start and no end
    timing.aspect = Aspect.EVENT
    timing.begin(period)
    ends = statement.verb in ENDING_VERBS or (statement.verb in _CONFERRING and _DEGREE.search(statement.text))
    if timing.stance is Stance.ENDS or (ends and timing.stance is not Stance.BEGINS):
        timing.stance = Stance.ENDS
        timing.focus_start = period.start - _LEAD_UP


def _extend_to_next_move(
    statements: Sequence[Statement], keys: Sequence[Canonical], timings: list[Timing], vocabulary: Vocabulary
) -> None:
    """ "Joined Ajax in 1990" is about the years until the next dated move, or departure, of the same subject."""
    moves: dict[tuple[str, bool], list[Timing]] = {}
    for statement, key, timing in zip(statements, keys, timings, strict=True):
        is_move = statement.verb in STARTING_VERBS or timing.stance in (Stance.BEGINS, Stance.ENDS)
        if is_move and timing.aspect is Aspect.EVENT:
            mover = key.object if vocabulary[key.predicate].role else key.subject
            moves.setdefault((mover, statement.verb in _MARITAL), []).append(timing)
    for own in moves.values():
        following = LATEST
        latest_first = sorted(own, key=lambda timing: -timing.start)
        for later, timing in zip([None, *latest_first], latest_first, strict=False):
            if later and later.start >= timing.focus_end:
                following = later.start_by
            if timing.stance is not Stance.ENDS:
                timing.focus(timing.focus_start, max(timing.focus_end, following), Anchor.UNTIL_NEXT)


def _place_by_neighbours(statements: Sequence[Statement], timings: list[Timing]) -> None:
    """Undated narrative happened between the dates around it in its section, or in the period its heading gives."""
    waiting: list[Timing] = []
    section, previous, of_heading = "", None, None
    for statement, timing in zip(statements, timings, strict=True):
        if statement.section != section:
            section, previous, waiting = statement.section, None, []
            of_heading = _period_of_heading(section)
        if timing.anchor >= Anchor.OWN_DATE:
            moment = max(timing.start, timing.focus_start)
            for earlier in waiting:
                if earlier.anchor is Anchor.NONE:
                    earlier.focus(moment - _LEAD_UP, moment + YEAR, Anchor.NEIGHBOURS)
                elif earlier.focus_start <= moment <= earlier.focus_start + _LONGEST_GAP:
                    earlier.focus_end = max(earlier.focus_end, moment + YEAR)
            waiting = []
            previous = (moment, timing.end if timing.end != LATEST else moment + YEAR) if moment != EARLIEST else None
        elif timing.anchor is Anchor.NONE and (timing.aspect is Aspect.BYGONE or (of_heading and not statement.verb)):
            if around := previous or of_heading:
                timing.focus(*around, Anchor.NEIGHBOURS)
            waiting.append(timing)


def _period_of_heading(section: str) -> tuple[int, int] | None:
    for mention in reversed(find_times(section)):
        if mention.first and mention.last:
            return mention.first.start, mention.last.end
    return None


def _settle_undated_past(statement: Statement, timing: Timing, date: int) -> None:
    """ "Brandt became CEO", with no date, is news as of its document. In a history it says nothing about now."""
    is_news = date != UNDATED and (timing.anchor is Anchor.NONE or timing.focus_end + YEAR > date)
    if is_news and timing.stance in (Stance.BEGINS, Stance.ENDS) and not statement.section:
        timing.aspect, timing.anchor = Aspect.STATE, Anchor.NONE
        timing.focus_start, timing.focus_end = EARLIEST, LATEST
    else:
        timing.stance = Stance.MENTIONS
