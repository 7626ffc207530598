"""Whether a date in a sentence belongs to what the sentence states, or to something else that it mentions."""

import re

from nuggetindex_common.construction.extract.protocol import Statement, Tense
from nuggetindex_common.language.dates import Relation, TimeMention
from nuggetindex_common.model.claim import Stance

OPENING = (Relation.SINCE, Relation.AS_OF, Relation.AFTER)

_RECURRING = re.compile(r"\bthe (?:next|following|previous|same|winter|spring|summer|autumn|fall)\b")
_SIDE_CLAUSE = re.compile(
    r"\w,? (?:who|whose|which|that (?:is|was|were|had|\w+ed)|where|if|because|and there) "
    r"|\w, (?!during|following|including)[a-z]+ing "
)
_OTHER_CLAUSE = re.compile(
    r"\b(?:after|following|when|once|because|although|having|according to|that|which|who|whose|where|said)\b"
)
_APPOSITION_ENDS = re.compile(r", (?:is|are|has|have) ")
_PERFECT = re.compile(r"\b(?:has|have) ")
_ORIGIN = r"(?:founded|established|formed|built|born|opened|launched)"
_EARLIER = re.compile(rf"\b(?:(?:who|which) had|compared|(?:up|down) from)\b|, (?:an?|the|which|who) [^,]*{_ORIGIN} $")
_EARLIER_SPELL = re.compile(r"\b(?:after|having) \w+(?:ing|ed) ")
_OPENS_WITH_EARLIER = re.compile(rf"(?:(?:[^,]*, which (?:was )?)?{_ORIGIN}|after \w+ing|having) [^,]*", re.IGNORECASE)
_DEFINES = re.compile(r" (?:is|are) (?:also )?(?:an?|the|one of|(?:\w+ )?known) ")
_SPELLS = (Relation.RANGE, Relation.UNTIL)


def can_date(mention: TimeMention, statement: Statement) -> bool:
    if mention.first is None or mention.relation is Relation.LABEL:
        return False
    if statement.tense is Tense.PRESENT and _RECURRING.search(statement.text, mention.begin, mention.stop):
        return not mention.relative  # "Days carry over to the next year" is said of every year
    # Life dates, as in "Ada Lovelace (1815-1852) was a mathematician", do not limit what the sentence says.
    text = statement.text
    opened = text.rfind("(", 0, mention.begin + 1)
    if opened < 0 or ")" in text[opened : mention.begin]:
        return True
    after = text[mention.stop - 1 :].partition(")")[2].lstrip(" ,")
    return not after.startswith(("is ", "was ", "are ", "were ", "also ", "known ", "better "))


def limits_whole_sentence(mention: TimeMention, statement: Statement) -> bool:
    """A date in a side clause, or a day that comes round each year, must not hide the sentence at other times."""
    if mention.relative and statement.tense is Tense.PRESENT and mention.relation is not Relation.SINCE:
        return False
    is_definition = statement.tense is Tense.PRESENT and _DEFINES.search(statement.text, 0, mention.begin)
    if is_definition and mention.relation is Relation.RANGE:
        return False  # "is a shipyard designed between 1990 and 1995"
    return not _SIDE_CLAUSE.search(statement.text, 0, mention.begin)


def is_background(mention: TimeMention, statement: Statement) -> bool:
    """What came before: "bought Norvik, a yard founded in 1987", "rose to $5, up from $4 in 2019"."""
    if statement.tense is Tense.PRESENT and _OPENS_WITH_EARLIER.fullmatch(statement.text, 0, mention.begin):
        return statement.text.startswith(",", mention.stop)
    between = _after_value(mention, statement)
    return bool(_EARLIER.search(between) or (mention.relation in _SPELLS and _EARLIER_SPELL.search(between)))


def dates_another_clause(mention: TimeMention, statement: Statement, stance: Stance, *, is_ahead: bool) -> bool:
    """ "Is $5 under rules adopted in 2019" still holds. In a story, "took over when Roos left in 2015" is dated."""
    text, between = statement.text, _after_value(mention, statement)
    is_story = statement.tense is Tense.PAST and not _PERFECT.search(text, 0, mention.begin)
    # A date still ahead is a plan: "under a deal that runs until 2030", "takes over when Roos leaves in May".
    is_plan = is_ahead and (mention.relation is not Relation.AT or stance is not Stance.HOLDS)
    if is_story or is_plan or mention.relation in OPENING:
        return False
    follows_participle = stance is Stance.HOLDS and mention.relation is Relation.AT and between.endswith("ed ")
    is_apposition = ", " in between and _APPOSITION_ENDS.match(text, mention.stop)
    return bool(follows_participle or is_apposition or _OTHER_CLAUSE.search(between))


def _after_value(mention: TimeMention, statement: Statement) -> str:
    """The words from the triple's object up to the date."""
    start = statement.text.find(statement.triple.object.partition(" ")[0]) if statement.triple else -1
    return statement.text[start : mention.begin] if start >= 0 and statement.verb else ""
