"""Cutting a sentence into clauses that each stand alone, where they hold at different times or on different keys."""

import re
from collections.abc import Sequence
from itertools import pairwise

from nuggetindex_common.construction.extract.rules.clause import Clause, join, parse, starts_with_verb
from nuggetindex_common.construction.vocabulary import Vocabulary, signature
from nuggetindex_common.language.dates import Relation, TimeMention
from nuggetindex_common.language.lexicon import ADVERBS, COPULAS, PREPOSITIONS, is_past, lemma
from nuggetindex_common.language.words import table

Piece = tuple[str, list[TimeMention]]

_MAX_PIECES = 40
_BOUNDARY = re.compile(
    r";(?: and| but)? |,? (?:and|but|while|whereas|whilst) |,? (?=(?:before|after) (?:\w+ing|he|she|it|they)\b)"
    r"|(?<=\d\)) (?=to )|, (?=then |where |which |when |who |\w+ing )|(?P<comma>, )"
)
_COORDINATION = re.compile(r",? (?:and|but) (?=(?:also |now |currently )?(\w+) )|; ")
_OWN_SUBJECT = table("he she it they we i his her its their there")
_LINKS = table("before after where which when who")
_RELATIVES = table("where which who")
_CLAUSE_OPENERS = _RELATIVES | {"that"}
_TRAILING_NAME = re.compile(r"((?:[A-Z][\w.'-]*+ (?:of (?:the )?)?){0,5}[A-Z][\w.'-]*+)(?: (?:in|on) [\w ]{4,20}+)?, $")
_ENTRIES = re.compile(r"\d\), [^()]{1,80}\(\d")  # "Lund (1993-1997), Roos (1997-1999)"
_NOT_TIMES = (Relation.LABEL, Relation.DURATION)


def split_by_time(clause: Clause) -> list[Piece] | None:
    """One piece for each period, with the subject (and the verb, in a list) carried into those that lack it."""
    dated = [mention for mention in clause.times if mention.relation not in _NOT_TIMES]
    if not 2 <= len(dated) <= _MAX_PIECES or (clause.verb < 0 and not _ENTRIES.search(clause.text)):
        return None
    text, cuts, begin = clause.text, [], 0
    verb_at = _verb_offset(clause)
    for left, right in pairwise(dated):
        if left.first != right.first and (cut := _boundary(text, max(begin, verb_at), left, right)):
            cuts.append(cut)
            begin = cut[1]
    if not cuts:
        return None
    pieces, governing = [], clause
    for begin, stop in zip([0, *(cut[1] for cut in cuts)], [*(cut[0] for cut in cuts), len(text)], strict=True):
        body = text[begin:stop]
        inside = [mention for mention in clause.times if begin <= mention.begin < stop]
        if body.split(" ", 1)[0] in _RELATIVES and (antecedent := _TRAILING_NAME.search(text, 0, begin)):
            prefix = f"{antecedent[1]}, "
        else:
            prefix = _missing_words(governing, parse(body, _shifted(inside, -begin))) if begin else ""
        piece = (_as_sentence(prefix + body), _shifted(inside, len(prefix) - begin))
        pieces.append(piece)
        if (reparsed := parse(*piece)).subject:
            governing = reparsed
    return pieces


def split_by_predicate(clause: Clause, vocabulary: Vocabulary) -> list[str] | None:
    """Cut "A is CEO of B and lives in C" and "A is a shipyard based in C" in two."""
    if not clause.subject:
        return None
    subject, verb_at = join(clause.subject), _verb_offset(clause)
    for joint in _COORDINATION.finditer(clause.text, verb_at):
        if joint[1] is None or starts_with_verb(joint[1]):
            rest = clause.text[joint.end() :]
            supplied = f"{subject} {rest}" if joint[1] else rest
            return [_as_sentence(clause.text[: joint.start()]), _as_sentence(supplied)]
    if clause.lower[clause.main] not in COPULAS:
        return None
    for index in range(clause.main + 3, len(clause.lower) - 2):
        word = clause.tokens[index]
        if is_past(word) and lemma(word) in vocabulary.reduced_openers:
            at = clause.text.find(f" {word} ", verb_at)
            goes_on = not _CLAUSE_OPENERS.isdisjoint(clause.lower[index:])
            if at > 0 and not goes_on and signature(clause.lower[index : index + 2]) in vocabulary.verbs:
                head = clause.text[:at].removesuffix(" that is").removesuffix(" which is").removesuffix(" and")
                return [
                    _as_sentence(head),
                    f"{subject} {join(clause.tokens[clause.verb : clause.main + 1])}{clause.text[at:]}",
                ]
    return None


def _verb_offset(clause: Clause) -> int:
    return max(clause.text.find(f" {clause.tokens[clause.verb]} "), 0) if clause.verb >= 0 else 0


def _boundary(text: str, earliest: int, left: TimeMention, right: TimeMention) -> tuple[int, int] | None:
    """The best place to cut between two dates: before a new verb or subject, else where a list goes on."""
    in_list = None
    for joint in _BOUNDARY.finditer(text, max(left.stop, earliest), min(right.begin + 12, len(text))):
        if joint.end() > right.begin:
            break
        if text.count("(", 0, joint.start()) > text.count(")", 0, joint.start()):
            continue
        following = [word for word in text[joint.end() :].split(" ", 3)[:3] if word not in ADVERBS]
        opener = following[0] if following else ""
        follows_date = joint.start() <= left.stop + 1
        opens_predicate = starts_with_verb(opener) and (follows_date or not joint["comma"])
        opens_clause = opens_predicate or opener in _OWN_SUBJECT or opener in _LINKS or opener.endswith("ing")
        if joint.end() == right.begin:
            # "in 1990 and in 1995" has one predicate.
            if len(text) - right.stop > 12 and not (follows_date and text[right.stop] in ".;)"):
                return joint.span()
        elif joint[0].startswith(";") or opens_clause:
            return joint.span()
        elif in_list is None and (follows_date or joint[0].startswith(", and") or "but" in joint[0]):
            in_list = joint.span()
    return in_list


def _missing_words(governing: Clause, piece: Clause) -> str:
    subject = join(governing.subject)
    first = next((word for word in piece.lower if word not in ADVERBS and word != ","), "")
    if piece.subject and first not in _RELATIVES:
        return ""
    if not subject or len(governing.subject) > 8:
        return ""
    if starts_with_verb(first):
        return f"{subject} " if piece.text.startswith(piece.tokens[0]) else f"{subject}, "
    if first in _LINKS or first.endswith("ing"):
        return f"{subject}, "
    verbs = governing.tokens[governing.verb : governing.main + 1]
    after = governing.lower[governing.main + 1 : governing.main + 2]
    if after and after[0] in PREPOSITIONS and first not in PREPOSITIONS:
        verbs += after
    return f"{subject} {' '.join(verbs)} "


def _shifted(times: Sequence[TimeMention], by: int) -> list[TimeMention]:
    return [mention._replace(begin=mention.begin + by, stop=mention.stop + by) for mention in times]


def _as_sentence(text: str) -> str:
    text = text.rstrip(" ,;")
    if text.split(" ", 1)[0].islower():
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "!", "?")) else f"{text}."
