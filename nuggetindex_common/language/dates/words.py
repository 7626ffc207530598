"""The vocabulary of the date grammar. Every entry is in lower case."""

import re
from enum import Enum

from nuggetindex_common.language.units import NUMBER_WORDS
from nuggetindex_common.model.time import DAY, YEAR, Grain


class Relation(Enum):
    """How the words around a date tie a statement to it."""

    AT = "at"
    SINCE = "since"
    UNTIL = "until"
    RANGE = "range"
    BEFORE = "before"
    AFTER = "after"
    BY = "by"
    AS_OF = "as_of"
    DURATION = "duration"
    LABEL = "label"


def word_set(words: str) -> frozenset[str]:
    """The words of a table. An underscore joins the words of a phrase."""
    return frozenset(word.replace("_", " ") for word in words.split())


def _numbered(words: str, first: int = 1) -> dict[str, int]:
    return {word: number for number, word in enumerate(words.split(), first)}


MONTH_NAMES = _numbered("january february march april may june july august september october november december")
MONTHS = MONTH_NAMES | {name[:3]: number for name, number in MONTH_NAMES.items()} | {"sept": 9}
WEEKDAYS = _numbered("monday tuesday wednesday thursday friday saturday sunday", 0)
SHORT_WEEKDAYS = word_set("mon tue tues wed thu thur thurs fri sat sun")
SEASONS = {"spring": 3, "summer": 6, "autumn": 9, "fall": 9, "winter": 12}
DECADES = _numbered("twenties thirties forties fifties sixties seventies eighties nineties", 2)
ORDINALS = _numbered(
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth "
    "fifteenth sixteenth seventeenth eighteenth nineteenth twentieth twenty-first twenty-second"
)
COUNTS = NUMBER_WORDS | {"a": 1, "an": 1, "a couple of": 2, "a dozen": 12, "half a": 0.5}
NEARBY_DAYS = {"yesterday": -1, "today": 0, "tonight": 0, "tomorrow": 1}

UNIT_SECONDS = {
    "day": DAY,
    "week": 7 * DAY,
    "fortnight": 14 * DAY,
    "month": YEAR // 12,
    "quarter": YEAR // 4,
    "season": YEAR,
    "year": YEAR,
    "decade": 10 * YEAR,
    "century": 100 * YEAR,
}
TIMES_OF_DAY = word_set("morning afternoon evening night")
UNITS = {unit + ending: unit for unit in UNIT_SECONDS for ending in ("", "s")} | {"centuries": "century"}
UNIT_GRAINS = {
    "day": Grain.DAY,
    "week": Grain.DAY,
    "fortnight": Grain.DAY,
    "month": Grain.MONTH,
    "quarter": Grain.QUARTER,
    "season": Grain.YEAR,
    "year": Grain.YEAR,
    "decade": Grain.DECADE,
    "century": Grain.CENTURY,
}
STEPS = {
    **dict.fromkeys(word_set("last past previous preceding prior"), -1),
    **dict.fromkeys(word_set("this that same current"), 0),
    **dict.fromkeys(word_set("next following coming subsequent ensuing"), 1),
}

# The share of a period that a word picks out, in twelfths.
PARTS = {
    **dict.fromkeys(word_set("early"), (0, 4)),
    **dict.fromkeys(word_set("mid middle"), (4, 8)),
    **dict.fromkeys(word_set("late"), (8, 12)),
    **dict.fromkeys(word_set("beginning start outset turn"), (0, 2)),
    **dict.fromkeys(word_set("end close"), (10, 12)),
    **dict.fromkeys(word_set("first_half 1st_half"), (0, 6)),
    **dict.fromkeys(word_set("second_half 2nd_half latter_half last_half"), (6, 12)),
    **dict.fromkeys(word_set("earlier later rest remainder course"), (0, 12)),
}
HEDGES = word_set("about around approximately roughly nearly almost over some just only exactly")

_START_VERBS = word_set("starting beginning commencing effective")
GOVERNORS = {
    **dict.fromkeys(word_set("in on at during throughout for over within dated between"), Relation.AT),
    **dict.fromkeys(word_set("around about circa c. ca. c ca approximately"), Relation.AT),
    **dict.fromkeys(word_set("since ever_since from as_from with_effect_from w.e.f. as_early_as"), Relation.SINCE),
    **{verb + tail: Relation.SINCE for verb in _START_VERBS for tail in ("", " in", " on", " from", " at", " with")},
    **dict.fromkeys(word_set("effective_as_of on_or_after on_and_after in_or_after"), Relation.SINCE),
    **dict.fromkeys(word_set("until till til through thru up_to up_until up_till through_to"), Relation.UNTIL),
    **dict.fromkeys(word_set("ending ending_in ending_on"), Relation.UNTIL),
    **dict.fromkeys(word_set("before prior_to earlier_than pre"), Relation.BEFORE),
    **dict.fromkeys(word_set("after later_than post"), Relation.AFTER),
    **dict.fromkeys(word_set("by no_later_than not_later_than on_or_before in_or_before"), Relation.BY),
    **dict.fromkeys(word_set("as_of as_at as_on as_late_as"), Relation.AS_OF),
}
# "not until 1990" is when something began.
GOVERNORS |= dict.fromkeys(word_set("not_until not_till"), Relation.AT)
APPROXIMATIONS = word_set("around about approximately roughly circa c. ca. at_least both or_around or_about")
# Governors that take an amount or a name as readily as a date.
LOOSE_GOVERNORS = word_set("at on for over within about around approximately by from between up_to through c ca post")
AMOUNT_GOVERNORS = word_set("at on over within about approximately up_to c post")

DETERMINERS = word_set("the a an his her its their our my your this that whose each every 's")
# "That" also opens a clause: "said that 2010 was".
ARTICLES = DETERMINERS - {"that"}
DATING_WORDS = word_set(
    "born died b d r fl est built begun began won lost left year years fiscal calendar date copyright due spent "
    "broadcast written made sold held"
)
PERIOD_SHARES = word_set("most much all part parts half months weeks days quarter quarters year years")
EVENT_NAMES = word_set(
    "euro expo eurovision olympics games cup championship championships open election elections census act "
    "regulations budget vision agenda summit conference festival awards tour report edition class"
)
IDENTIFIERS = word_set(
    "error errors code status port ports room suite flat apartment unit apt box flight route highway bus line lines "
    "page pages p pp no nos number id pin ticket issue bug case order invoice item part model type series version "
    "build release revision firmware rule section article clause resolution form rfc iso iec ieee din en bs isbn issn "
    "doi ext extension tel phone fax call dial zip postcode sku serial pid uid cve gate lot step row size level score "
    "rating elo rank asteroid windows office"
)
AMOUNT_LEADS = word_set(
    "has have had than nearly almost some only least most over under exactly roughly approximately totalling "
    "totaling cost costs pay pays paid worth usd eur gbp rs chf jpy x times plus minus equals"
)
AMOUNT_NOUNS = word_set(
    "total population capacity maximum minimum limit average length height width depth weight altitude elevation "
    "area price cost fee sum value size score rating crowd attendance force strength count range speed"
)
CHANGE_VERBS = word_set(
    "rose rise rises risen grew grow grows grown increased increase increases decreased decrease fell falls dropped "
    "went raised reduced cut lowered changed ranges ranged range ranging varies varied doubled jumped climbed"
)
MEASURES = word_set(
    "km m cm mm mi ft kg g mg lb lbs oz kb mb gb tb hz khz mhz ghz kw mw gw kwh w v hp bhp rpm cc ml ms mph px sq "
    "square cubic percent per hundred thousand million billion trillion usd eur gbp dollars euros pounds yen "
    "metres meters kilometres kilometers miles feet yards acres hectares tons tonnes litres liters grams calories "
    "seconds minutes hours hrs days weeks months years times bytes degrees"
)
COUNTED_NOUNS = word_set(
    "people men women children staff personnel police infantry cavalry aircraft dead killed wounded employees "
    "workers students pupils members residents inhabitants soldiers troops users customers units copies seats points "
    "words pages steps items votes cases rooms requests"
)
NOT_PLURALS = word_set(
    "was has does its as onwards afterwards towards whereas besides sometimes always perhaps includes shows says"
)
FUNCTION_WORDS = word_set(
    "and or but to in on at by of for from with as the a an he she it they we i you who which what when where that "
    "was were is are had has have did saw until till"
)
HABITS = word_set("each every annually yearly weekly usually typically normally")
REPORTING_VERBS = word_set(
    "announced announces said reported released launched named appointed signed published confirmed unveiled filed"
)
DAY_MARKERS = REPORTING_VERBS | word_set("earlier later effective starting beginning from")
TERM_NOUNS = word_set(
    "contract deal term extension agreement lease loan period stint spell tenure mandate sentence ban suspension "
    "appointment fellowship residency apprenticeship partnership licence license subscription stay reign hiatus"
)

# Every date holds a run of three digits, a numeric day and month, or one of these words, where 0 is any digit.
TRIGGERS = frozenset({*MONTHS, *WEEKDAYS, *SEASONS, *DECADES, *NEARBY_DAYS, *UNITS, *TIMES_OF_DAY}) | word_set(
    "q0 h0 fy fy00 00s ad ce d"
)
# The words that can stand in a date before its first digit or trigger.
LEADS = frozenset(
    word
    for table in (MONTHS, SHORT_WEEKDAYS, ORDINALS, COUNTS, STEPS, PARTS, HEDGES)
    for phrase in table
    for word in re.findall("[a-z]+", phrase)
) | word_set("the of in to and for more less than another further new fy fiscal financial q h final very")
LEADS |= word_set("period term total consecutive full straight successive calendar academic part")
