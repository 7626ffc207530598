"""What a sample shows about its names: which are people, places or organizations, and which are abbreviated."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from nuggetindex_common.construction.extract.protocol import Statement
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.lexicon import FUNCTION_WORDS
from nuggetindex_common.language.names import name_key
from nuggetindex_common.language.words import table, words
from nuggetindex_common.model.document import Document

PERSON, ORGANIZATION, PLACE, NAME = "person", "organization", "place", "name"

_TELLING_WORDS = {
    ORGANIZATION: table("""
        academy agency army assembly association bank board club college commission committee company council department
        fc group institute ministry navy parliament party school senate society union university
    """),
    PLACE: table("county district island kingdom province region republic river states street valley"),
}
_PERSONAL_PRONOUN = re.compile(r"\b(?:[Hh]e|[Ss]he)\b")
_ABBREVIATION = re.compile(r" \( ?([A-Z]{3,8}) ?\)")
_LOOK_BACK = 120


class EntityTypes:
    """Learnt from the triples that the schema already types, and from the names that stand for "he" and "she"."""

    def __init__(self, statements: Iterable[tuple[Document, Statement]], vocabulary: Vocabulary) -> None:
        self._votes: dict[str, Counter[str]] = defaultdict(Counter)
        for document, statement in statements:
            if (triple := statement.triple) is None:
                continue
            if not triple.loose:
                self._vote(triple.subject, vocabulary[triple.predicate].subject)
                self._vote(triple.object, vocabulary[triple.predicate].object)
            quote = document.text[statement.start : statement.end]
            if triple.subject not in quote and _PERSONAL_PRONOUN.search(quote):
                self._vote(triple.subject, PERSON)

    def __getitem__(self, name: str) -> str:
        key = name_key(name)
        if told := [kind for kind, telling in _TELLING_WORDS.items() if not telling.isdisjoint(key.split())]:
            return told[0]
        return self._votes[key].most_common(1)[0][0] if key in self._votes else NAME

    def _vote(self, name: str, kind: str) -> None:
        if kind in (PERSON, ORGANIZATION, PLACE):
            self._votes[name_key(name)][kind] += 1


def abbreviations(texts: Iterable[str]) -> dict[str, str]:
    """From "Leave Without Pay (LWOP)": each abbreviation that the texts spell out in one way only."""
    spelled: dict[str, dict[tuple[str, ...], str]] = defaultdict(dict)
    for text in texts:
        for found in _ABBREVIATION.finditer(text):
            before = text[max(0, found.start() - _LOOK_BACK) : found.start()].split()
            if name := _spelled_out(found[1], before):
                spelled[found[1]].setdefault(tuple(word for word in words(name) if word not in FUNCTION_WORDS), name)
    return {short: next(iter(names.values())) for short, names in spelled.items() if len(names) == 1}


def _spelled_out(short: str, before: list[str]) -> str | None:
    """The words at the end of `before` that have these initials, with or without their function words."""
    for length in range(2, min(len(before), 2 * len(short)) + 1):
        name = before[-length:]
        content = [word for word in name if word.lower() not in FUNCTION_WORDS]
        initials = ("".join(part[:1] for word in own for part in word.split("-")).upper() for own in (name, content))
        if short in initials and name[0] in content and not any(word[-1] in ",;:." for word in name):
            return " ".join(name)
    return None
