"""Names: where one ends in a sentence, and when two spellings are the same."""

import re
from collections.abc import Sequence
from functools import lru_cache

from nuggetindex_common.language.lexicon import FUNCTION_WORDS
from nuggetindex_common.language.words import fold, table

LEGAL_SUFFIXES = table("inc incorporated corp corporation co ltd limited llc llp plc gmbh ag sa nv bv ab asa oy spa se")
HONORIFICS = table("mr mrs ms miss dr prof professor sir dame")
GIVEN_NAMES = table("Will May Per")  # that are also function words
_TITLES = table("""
    actor actress author captain chancellor coach composer councillor director general goalkeeper governor judge mayor
    minister novelist poet president senator singer striker writer
""")
# Only people and organisations: "the film Dune" and "the novel Dune" need their descriptions to stay apart.
_DESCRIPTIONS = _TITLES | table("""
    agency airline architect artist bank billionaire brand brewer broadcaster businessman businesswoman chain charity
    chef chemist club company conglomerate consultancy contractor designer developer diplomat economist engineer
    entrepreneur firm footballer giant group historian insurer investor journalist lawyer lender manufacturer musician
    operator painter philosopher physicist player politician producer provider publisher researcher retailer scientist
    sculptor start-up startup studio supplier utility vendor
""")
_LONGEST_DESCRIPTION = 4
_NICKNAMES = """
    andy andrew, ben benjamin, bill william, bob robert, chris christopher, dan daniel, dave david, ed edward,
    greg gregory, jeff jeffrey, jim james, joe joseph, kate katherine, liz elizabeth, matt matthew, mike michael,
    nick nicholas, rob robert, sam samuel, steve steven, sue susan, tim timothy, tom thomas, tony anthony, will william
"""
SHORT_FOR = dict(pair.split() for pair in _NICKNAMES.split(","))
PARTICLES = table("of the de del della der den di da do dos du la le van von bin bint ibn al el y ter zu af & for")

_IN_A_TITLE = PARTICLES | {"and"}  # "the Ministry of Ports and Ferries" is one name, "Keller and Brandt" two
_ORGANIZATIONS = LEGAL_SUFFIXES | table("""
    airlines association bank club college company energy foundation group holdings industries institute labs media
    motors partners robotics society software solutions studio studios systems technologies university
""")

_NAME_WORD = re.compile(r"[^\W_]+(?:\.\d+)*[+#]*")
_IGNORED = re.compile(r"['’]s\b|['’]|(?<=\b\w)\.(?=\w\b)(?!\d)")


@lru_cache(maxsize=50_000)
def name_key(name: str) -> str:
    """The same for "NORVIK Inc." and "Norvik", and for "Dr. Zoë Müller" and "Zoe Muller"."""
    parts = _NAME_WORD.findall(_IGNORED.sub("", fold(name).replace("&", " and ")))
    while len(parts) > 1 and (parts[0] == "the" or parts[0] in HONORIFICS):
        del parts[0]
    if len(parts) == 3 and parts[0] in _TITLES and parts[1] not in FUNCTION_WORDS and parts[2] not in _ORGANIZATIONS:
        del parts[0]
    while len(parts) > 1 and parts[-1] in LEGAL_SUFFIXES:
        del parts[-1]
    return " ".join(parts)


def is_organization(name: str) -> bool:
    """Whether the name itself shows it. Most names do not."""
    return " " in name and not _ORGANIZATIONS.isdisjoint(name.lower().replace(".", "").split())


def is_name_word(token: str) -> bool:
    """Capitalised somewhere, which also covers "eBay" and "al-Assad"."""
    return not token.islower() and token != token.lower()


def name_end(tokens: Sequence[str], start: int, *, joiners: frozenset[str] = PARTICLES) -> int:
    """The index after the name that begins at `start`, or `start` if none does."""
    if start >= len(tokens) or not is_name_word(tokens[start]):
        return start
    end = start + 1
    for index in range(end, len(tokens)):
        token = tokens[index]
        if is_name_word(token) or (token[0].isdigit() and index == end):
            end = index + 1
        elif token == "," and index + 1 < len(tokens) and tokens[index + 1].lower().rstrip(".") in LEGAL_SUFFIXES:
            continue
        elif token not in joiners or index > end + 1:
            break
    return end


def after_description(tokens: Sequence[str], start: int = 0) -> int:
    """Where the name begins in "the Norwegian shipbuilder Norvik", or `start` if no such phrase begins there."""
    first = start + (start < len(tokens) and tokens[start].lower() == "the")
    for index in range(first, min(first + _LONGEST_DESCRIPTION, len(tokens) - 1)):
        word = tokens[index]
        if word.lower() in FUNCTION_WORDS or word in (",", ":", "'s"):
            break
        describes = word in _DESCRIPTIONS or (word.islower() and word.endswith(("maker", "builder")))
        if describes and is_name_word(tokens[index + 1]):
            return index + 1
    return start


def is_name(tokens: Sequence[str]) -> bool:
    """Whether these tokens are one name and nothing else, with or without "the"."""
    start = 1 if len(tokens) > 1 and tokens[0].lower() == "the" else 0
    if not tokens or tokens[0] == "I":
        return False
    first = tokens[start]
    if first.lower() in FUNCTION_WORDS and not first.isupper() and not (first in GIVEN_NAMES and len(tokens) > 1):
        return False
    return name_end(tokens, start, joiners=_IN_A_TITLE if start else PARTICLES) == len(tokens)
