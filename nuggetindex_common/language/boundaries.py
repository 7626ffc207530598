"""Where sentences end: sentencex's boundaries with its common slips mended, and line ends that are not wraps."""

import re
from collections.abc import Iterator
from itertools import pairwise

import sentencex

LONGEST_SENTENCE = 1_000

_OPENERS = (
    "The|This|That|These|Those|There|He|She|It|Its|They|Their|His|Her|We|Our|You|Your|In|On|At|As|After|Before|"
    "During|Since|From|For|By|When|While|If|However|But|Although|An|A(?= [a-z])"
)
# No sentence ends in these.
_LEADING_ABBREVIATIONS = (
    "approx|ca|cf|vs|viz|incl|excl|esp|feat|e\\.g|i\\.e|a\\.k\\.a|Mr|Mrs|Ms|Dr|Prof|Rev|Hon|Gen|Lt|Col|Maj|Capt|Sgt|"
    "Adm|Gov|Sen|Rep|Pres|Mt|Ft"
)
# These do not end a sentence before a number.
_NUMBERING_ABBREVIATIONS = (
    "Nos?|[Vv]ols?|[Aa]rt|[Ss]ec|[Ff]igs?|[Cc]h|Op|pp?|[bcdr]|fl|est|ext|[Tt]el|max|min|ver|Rs|"
    "Jan|Feb|Mar|Apr|Jun|Jul|Aug|Sept?|Oct|Nov|Dec"
)
# These end one only before a word that usually opens a sentence.
_TRAILING_ABBREVIATIONS = (
    r"Inc|INC|Ltd|LTD|Corp|CORP|Co|Bros|Pty|Jr|Sr|St|Dept|Univ|etc|al|[A-Z]|(?:[A-Za-z]{1,2}\.)+[A-Za-z]"
)
_JOINING_WORDS = "a|an|the|of|in|on|at|to|by|for|from|with|and|or|as|is|are|was|were|that|than|its|their|your|our"

_OPENER = re.compile(rf"(?:{_OPENERS})\b(?!\.)")
_ABBREVIATION = re.compile(
    rf"(?<![\w.°'’/-])(?:(?P<leading>{_LEADING_ABBREVIATIONS})|(?P<numbering>{_NUMBERING_ABBREVIATIONS})"
    rf"|(?P<trailing>{_TRAILING_ABBREVIATIONS}))\.$"
)
_ENUMERATOR = re.compile(r"\(?(?:\d{1,3}(?:\.\d{1,3})*|[A-Za-z]|[IVXivx]{1,5})\.|\W*")
_MISSED_END = re.compile(
    rf"\n|\.(?<=[a-z\d)]\.)(?=(?:{_OPENERS}),? )|[.!?]\) +(?=(?:{_OPENERS}) )|… +(?=[A-Z])|\.\.\. +(?=[A-Z])"
)
# Inch marks would be paired up as quotes, and half a surrogate pair cannot be passed to sentencex.
_MISLEADING = re.compile(r'"(?:(?<= \d")|(?<= \d\d"))(?= [a-z])|[\ud800-\udfff]')
_GLUED_SENTENCE = re.compile(rf"(?<=[\d)\"”]\.)[A-Z][a-z]+,? |(?<=[a-z][.!?])(?:{_OPENERS}),? ")
_VISIBLE = re.compile(r"\S")
_NATURAL_BREAKS = (". ", "。", "; ", "；", ": ", ", ", "，", "、", " ")
_FIELD = re.compile(r"[*_]{0,2}\w[\w ()/&'’.-]{0,40}[*_]{0,2}(?::[*_]{0,2}\s+\S|：| = )")
_UNFINISHED = re.compile(rf"(?:[,(&/–—-]|\b(?:{_JOINING_WORDS}))$")
_FINISHED = re.compile(r"[.!?。！？][\"'”’)*_\]]*$")
_WRAP_WIDTH = 72
_WINDOW = 10_000


def sentence_spans(text: str) -> Iterator[tuple[int, int]]:
    """The sentences of one paragraph, without the space around them. A line feed always ends one."""
    readable = _MISLEADING.sub("x", text) if not text.isascii() or '"' in text else text
    ends = set(_proposed_ends(readable))
    ends.update(found.end() for found in _MISSED_END.finditer(text))
    start = last = 0
    for end in sorted(ends):
        piece = text[last:end]
        stop = last + len(piece.rstrip())
        last = end
        if end < len(text) and (piece.endswith("\n") or (piece.strip() and _is_end(text, start, stop))):
            yield from cut_to_length(text, start, end)
            start = end
    yield from cut_to_length(text, start, len(text))


def _proposed_ends(text: str) -> Iterator[int]:
    """sentencex is quadratic in the quotes of one text, so a long one goes to it a window at a time."""
    at = 0
    while at < len(text):
        ends = [at + found["end_index"] for found in sentencex.get_sentence_boundaries("en", text[at : at + _WINDOW])]
        if at + _WINDOW >= len(text):
            yield from ends
            return
        yield from ends[:-2]  # the last two were judged without what follows them
        at = max([at + _WINDOW // 2, *ends[-3:-2]])


def _is_end(text: str, start: int, stop: int) -> bool:
    following = _VISIBLE.search(text, stop)
    if following is None or not text[stop - 1].isascii():
        return True
    at, first = following.start(), following[0]
    if at == stop and first.isascii():
        return bool(_GLUED_SENTENCE.match(text, at))
    if first in ",;:)" or (stop - start < 12 and _ENUMERATOR.fullmatch(text[start:stop].strip())):
        return False
    if first.islower() and (text[stop - 1] != "." or text.endswith("..", 0, stop)):
        return False
    word = _ABBREVIATION.search(text, max(text.rfind(" ", max(0, stop - 12), stop), stop - 12, 0), stop)
    if word is None:
        return True
    if word["numbering"]:
        return not (first.isdigit() or first.islower())
    return bool(word["trailing"] and _OPENER.match(text, at))


def cut_to_length(text: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    """The span without the space around it, in pieces if it is too long for one sentence."""
    while start < end:
        stop = end
        if end - start > LONGEST_SENTENCE:
            limit = start + LONGEST_SENTENCE
            breaks = ((text.rfind(mark, limit - LONGEST_SENTENCE // 2, limit), mark) for mark in _NATURAL_BREAKS)
            stop = next((at + len(mark) for at, mark in breaks if at >= 0), limit)
        piece = text[start:stop]
        if visible := piece.strip():
            start += len(piece) - len(piece.lstrip())
            yield start, start + len(visible)
        start = stop


def unwrapped_breaks(lines: list[str], in_list: bool) -> Iterator[int]:
    """The numbers of the lines that start a statement of their own, rather than continue a wrapped one."""
    is_prose = in_list or bool(_FINISHED.search(lines[-1][-8:])) or lines[-1].endswith(":")
    is_prose = is_prose or any(line[:1].islower() and not _FIELD.match(line) for line in lines[1:])
    width = min(max(map(len, lines)), _WRAP_WIDTH)
    for n, (above, line) in enumerate(pairwise(lines), 1):
        is_short = len(above) + len(line.partition(" ")[0]) < 0.6 * width
        if _UNFINISHED.search(above[-8:]) or any(above.rfind(a) > above.rfind(b) for a, b in ("[]", "()")):
            continue
        if _FIELD.match(line) and (is_short or not is_prose or _FIELD.match(above)):
            yield n
        elif line[:1].islower() or line[:1] in "([" or above.endswith(":"):
            continue
        elif not is_prose or is_short or (len(above) < 50 and _OPENER.match(line) and len(lines) == 2):
            yield n
