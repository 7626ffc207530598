"""Names: where one ends in a sentence, and when two spellings are the same."""

import re
from collections.abc import Sequence
from functools import lru_cache

from nuggetindex_common.language.lexicon import FUNCTION_WORDS
from nuggetindex_common.language.words import fold, table

LEGAL_SUFFIXES = table("inc incorporated corp corporation co ltd limited llc llp plc gmbh ag sa nv bv ab asa oy spa se")
HONORIFICS = table("mr mrs ms miss dr prof professor sir dame")
PARTICLES = table("of the de del della der den di da do dos du la le van von bin bint ibn al el y ter zu af & for")

_NAME_WORD = re.compile(r"[^\W_]+(?:\.\d+)*[+#]*")
_IGNORED = re.compile(r"['’]s\b|['’]|(?<=\b\w)\.(?=\w\b)(?!\d)")


@lru_cache(maxsize=50_000)
def name_key(name: str) -> str:
    """The same for "NORVIK Inc." and "Norvik", and for "Dr. Zoë Müller" and "Zoe Muller"."""
    parts = _NAME_WORD.findall(_IGNORED.sub("", fold(name).replace("&", " and ")))
    while len(parts) > 1 and (parts[0] == "the" or parts[0] in HONORIFICS):
        del parts[0]
    while len(parts) > 1 and parts[-1] in LEGAL_SUFFIXES:
        del parts[-1]
    return " ".join(parts)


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


def is_name(tokens: Sequence[str]) -> bool:
    """Whether these tokens are one name and nothing else, with or without "the"."""
    start = 1 if len(tokens) > 1 and tokens[0].lower() == "the" else 0
    if not tokens or (tokens[start].lower() in FUNCTION_WORDS and not tokens[start].isupper()) or tokens[0] == "I":
        return False
    return name_end(tokens, start) == len(tokens)
