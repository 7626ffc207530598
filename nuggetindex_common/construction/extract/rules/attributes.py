"""Triples that a noun states: "The budget of Heron is $2m", "Norvik has 4,200 employees", "Price: $20"."""

from dataclasses import replace

from nuggetindex_common.construction.extract.protocol import Tense, Triple
from nuggetindex_common.construction.extract.rules.clause import Clause, join
from nuggetindex_common.construction.extract.rules.discourse import Discourse
from nuggetindex_common.construction.extract.rules.relations import Reading
from nuggetindex_common.construction.extract.rules.values import Value, read_date, read_quantity, read_value
from nuggetindex_common.construction.vocabulary import Vocabulary, signature
from nuggetindex_common.language.lexicon import (
    ADVERBS,
    ARTICLES,
    FUNCTION_WORDS,
    NEGATIONS,
    PRONOUNS,
    lemma,
    lemmas,
)
from nuggetindex_common.language.names import is_name, is_name_word
from nuggetindex_common.language.quantities import parse_quantity
from nuggetindex_common.language.words import table
from nuggetindex_common.model.claim import Stance

_CHANGING_VERBS = lemmas("""
    raise increase rise grow lower reduce decrease cut drop fall change extend shorten move set update revise adjust go
    double halve bump lift postpone push become
""")
_EQUATING_VERBS = lemmas("stand total equal amount reach")
_HAVING_VERBS = lemmas("have report post record")
_NO_PART_OF_ATTRIBUTE = ARTICLES | table("our its their new current present official total sole global worldwide")
_NOT_ATTRIBUTES = PRONOUNS | table("this that these those here one some many most another other each all a an")
_FAVOURITE = table("favourite favorite preferred")
_DATE_NOUNS = table("date deadline day birthday anniversary")
_BEFORE_VALUE = ADVERBS | NEGATIONS | {"no", "longer"}
_LONGEST_PHRASE = 12


def read_attribute(clause: Clause, vocabulary: Vocabulary, discourse: Discourse) -> Reading | None:
    reader = _Reader(clause, vocabulary, discourse)
    if clause.verb < 0:
        colon = clause.tokens.index(":") if ":" in clause.tokens else 0
        return reader.equate(clause.tokens[:colon], colon + 1) if colon and ";" not in clause.text else None
    if not clause.subject:
        return None
    verb, after = clause.main_lemma, clause.main + 1
    if verb == "be" and clause.lower[clause.subject_start] == "there":
        return reader.existence(after)
    if verb == "be":
        return reader.equate(clause.subject, after) or reader.equate_backwards(after, Stance.HOLDS)
    if verb in _EQUATING_VERBS:
        after += clause.lower[after : after + 1] in (["at"], ["to"])
        return reader.equate(clause.subject, after) or reader.possession(after)
    if verb in _HAVING_VERBS:
        return reader.possession(after)
    return reader.change(after) if verb in _CHANGING_VERBS else None


class _Reader:
    def __init__(self, clause: Clause, vocabulary: Vocabulary, discourse: Discourse) -> None:
        self.clause, self.vocabulary, self.discourse = clause, vocabulary, discourse

    def equate(self, phrase: list[str], start: int, stance: Stance = Stance.HOLDS, owner: str = "") -> Reading | None:
        """`phrase` names an attribute, with or without its owner; the value begins at `start`."""
        clause = self.clause
        if not 0 < len(phrase) <= _LONGEST_PHRASE or phrase[0].lower() in _NOT_ATTRIBUTES:
            return None
        while start < len(clause.lower) and clause.lower[start] in _BEFORE_VALUE:
            start += 1
        if measure := self._measure_with_unit(phrase, start):
            return measure
        owner_tokens, attribute, limit = self._divide(phrase)
        if not attribute:
            return None
        predicate = self.vocabulary.nouns.get(signature(map(str.lower, attribute)))
        head = self.vocabulary.nouns.get(signature([attribute[-1].lower()]))
        if head and not predicate and self.vocabulary[head].object == "text":  # "the support email"
            predicate, limit = head, [*limit, *attribute[:-1]]
        if own := self._personal(owner_tokens, attribute, predicate, start):
            return own
        value = self._value(attribute, predicate, start)
        if value is None:
            return None
        if not (owner_tokens or owner or predicate) and clause.tense is Tense.PAST and not clause.times:
            return None  # "The first hulls were 101 and 104" measures nothing
        if owner_tokens:
            owner = self.discourse.named(owner_tokens) or join(owner_tokens)
        condition = f"{join(limit)} {value.condition}".strip()
        return Triple(owner, predicate or join(attribute), value.text, stance, condition, value.says_more), value

    def equate_backwards(self, start: int, stance: Stance) -> Reading | None:
        """ "Varn is the capital of Ostia"."""
        tokens, lower = self.clause.tokens, self.clause.lower
        if "of" not in lower[start + 1 : start + 5] or lower[start] in ("a", "an"):
            return None
        of = lower.index("of", start)
        name = self.vocabulary.nouns.get(signature(_bare(lower[start:of])))
        predicate = self.vocabulary[name or ""]
        if not name or predicate.role or predicate.object in ("quantity", "date", "text"):
            return None
        holder, owner = self.discourse.named(self.clause.subject), self.discourse.named(tokens[of + 1 :])
        return (Triple(owner, name, holder, stance), Value(holder)) if holder and owner else None

    def existence(self, start: int) -> Reading | None:
        """ "There are 14 islands in Ostia" says what "Ostia has 14 islands" does."""
        clause = self.clause
        at = max((index for index, word in enumerate(clause.lower) if word in ("in", "at", "on")), default=0)
        owner = self.discourse.named(clause.tokens[at + 1 :]) if at > start else None
        return self._count(replace(clause, tokens=clause.tokens[:at]), start, owner) if owner else None

    def possession(self, after: int, stance: Stance = Stance.HOLDS) -> Reading | None:
        clause = self.clause
        owner = self.discourse.named(clause.subject) or join(clause.subject)
        if clause.lower[clause.subject_start] in _NOT_ATTRIBUTES or len(clause.subject) > _LONGEST_PHRASE:
            return None
        if "of" in clause.lower[after + 1 : after + 5] and not read_quantity(clause, after):
            of = clause.lower.index("of", after)
            attribute = clause.tokens[after + (clause.lower[after] in ARTICLES) : of]
            if attribute != ["total"]:
                return self.equate(attribute, of + 1, stance, owner)
            after = of + 1
        return self._count(clause, after, owner, stance)

    def _count(self, clause: Clause, start: int, owner: str, stance: Stance = Stance.HOLDS) -> Reading | None:
        value = read_quantity(clause, start)
        if value is None or not value.condition or ((figure := parse_quantity(value.text)) and figure.dimension):
            return None
        counted, _, condition = value.condition.partition(" ")
        if not counted.isalpha() or counted in clause.lower[: clause.subject_start]:
            return None
        predicate = self.vocabulary.nouns.get(signature([counted]), counted)
        return Triple(owner, predicate, value.text, stance, condition, value.says_more), value

    def change(self, after: int) -> Reading | None:
        """ "The limit rose from 5 to 8", "Norvik raised the limit to 8"."""
        clause, lower = self.clause, self.clause.lower
        if clause.main_lemma == lemma("become"):
            return self.equate(clause.subject, after, Stance.BEGINS) or self.equate_backwards(after, Stance.BEGINS)
        if "to" not in lower[after:]:
            return None
        to = lower.index("to", after)
        end = next(index for index in range(after, to + 1) if lower[index] in ("from", "by", "to", "up", "down"))
        if end == after and (name := self.discourse.named(clause.subject)):
            if lower[to + 1 : to + 2] == ["version"]:
                return self.equate(["version"], to + 1, Stance.BEGINS, name)
            if counted := self._count(clause, to + 1, name, Stance.BEGINS):  # "Norvik grew to 300 employees"
                return counted
        if end == after:
            return self.equate(clause.subject, to + 1, Stance.BEGINS)
        owner = self.discourse.named(clause.subject) if lower[after] in ("its", "their") else None
        return self.equate(clause.tokens[after:end], to + 1, Stance.BEGINS, owner or "")

    def _personal(self, owner: list[str], attribute: list[str], predicate: str | None, start: int) -> Reading | None:
        """What a person has one of: "Ana's favourite colour is blue", and in a user's scope "my manager is Bob"."""
        name = self.discourse.named(owner) if owner and self.clause.tense is Tense.PRESENT else None
        is_favourite = attribute[0] in _FAVOURITE and len(attribute) > 1
        if not name or not (is_favourite or (self.vocabulary[predicate or ""].role and not is_name(owner))):
            return None
        predicate = predicate or join(["favourite", *attribute[1:]])
        value = read_value(self.clause, start, self.vocabulary[predicate])
        return value and (Triple(name, predicate, value.text, measures=is_favourite), value)

    def _value(self, attribute: list[str], predicate: str | None, start: int) -> Value | None:
        clause = self.clause
        if predicate is not None:
            if self.vocabulary[predicate].role:
                return None
            if self.vocabulary[predicate].object == "place" and clause.lower[start : start + 1] in (["in"], ["at"]):
                start += 1
            return read_value(clause, start, self.vocabulary[predicate])
        if (len(attribute) > 1 and all(map(is_name_word, attribute))) or (
            attribute[0].endswith("ing") and "to" in attribute
        ):
            return None
        if attribute[-1].lower() in _DATE_NOUNS and start >= len(clause.tokens):
            return read_date(clause, start)
        return read_quantity(clause, start)

    def _measure_with_unit(self, phrase: list[str], start: int) -> Reading | None:
        """ "The tower is 300 m tall" gives its height."""
        last = self.clause.lower[-1]
        if last not in ("tall", "high", "long") or (predicate := self.vocabulary.units.get(last)) is None:
            return None
        value = read_quantity(self.clause, start, (last,))
        if value is None:
            return None
        return Triple(
            self.discourse.named(phrase) or join(phrase), predicate, value.text, condition=value.condition
        ), value

    def _divide(self, phrase: list[str]) -> tuple[list[str], list[str], list[str]]:
        """The owner, the attribute, and what limits it: "the price of the Pro plan for schools"."""
        lower = [token.lower() for token in phrase]
        limit: list[str] = []
        if "for" in lower and ("of" in lower[: lower.index("for")] or not is_name_word(phrase[-1])):
            at = lower.index("for")
            phrase, lower, limit = phrase[:at], lower[:at], phrase[at + 1 :]
        if "'s" in lower:
            at = lower.index("'s")
            return phrase[:at], _bare(phrase[at + 1 :]), limit
        joints = [index for index, word in enumerate(lower) if word in ("of", "for")]
        if signature(word.lower() for word in _bare(phrase)) in self.vocabulary.nouns:
            joints = []
        for at in reversed(joints):
            if at == joints[0] or signature(word.lower() for word in _bare(phrase[:at])) in self.vocabulary.nouns:
                return phrase[at + 1 :], _bare(phrase[:at]), limit
        at = max((index for index, word in enumerate(lower) if word in ("at", "in", "on")), default=0)
        if at and is_name(phrase[at + 1 :]):  # "the headcount at Norvik"
            return phrase[at + 1 :], _bare(phrase[:at]), limit
        attribute = _bare(phrase)
        if any(word.lower() in FUNCTION_WORDS for word in attribute[:1]):
            return [], [], []
        # "the Pro plan price": a name, then an attribute that the schema knows.
        for at in range(1, len(attribute)):
            named = any(map(is_name_word, attribute[1 if attribute[0] == phrase[0] else 0 : at]))
            if named and signature(map(str.lower, attribute[at:])) in self.vocabulary.nouns:
                return attribute[:at], attribute[at:], limit
        return [], attribute, limit


def _bare(tokens: list[str]) -> list[str]:
    start = 0
    while start < len(tokens) - 1 and tokens[start].lower() in _NO_PART_OF_ATTRIBUTE:
        start += 1
    return tokens[start:]
