"""Surface predicates: how a statement that the schema does not cover relates its subject to its object."""

import re
from collections import Counter
from enum import StrEnum
from typing import NamedTuple

from nuggetindex_common.construction.extract.protocol import Statement, Tense, Triple
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.discovery.entities import PERSON, EntityTypes
from nuggetindex_common.language.dates import Relation, parse_period
from nuggetindex_common.language.lexicon import (
    ADVERBS,
    AUXILIARIES,
    BASE_FORM,
    COPULAS,
    FUNCTION_WORDS,
    PREPOSITIONS,
    lemma,
    lemmas,
)
from nuggetindex_common.language.names import is_name, name_end
from nuggetindex_common.language.quantities import find_quantities
from nuggetindex_common.language.words import table

QUANTITY, DATE, TEXT = "quantity", "date", "text"

_EMPTY_VERBS = lemmas("""
    announce become begin call come continue do get go hold include make name need put remain say see state tell
    use want
""")
_TIME_PREPOSITIONS = table("after before during following since until till throughout despite")
_BEFORE_ROLE = lemmas("become serve work appoint elect name")
_NOT_IN_WORDING = AUXILIARIES | COPULAS | ADVERBS | table("not never no longer only up")
_ROLE = re.compile(r"(?:as )?(?:(an?|the) )?((?:[A-Za-z]+ )?[A-Za-z]{3,}) (?:of|at|to) (?:the )?([A-Z].*)")
_ROLE_FIRST = re.compile(r"[Tt]he ((?:[a-z]+ )?[a-z]{3,}) of (?:the )?([A-Z].*)")
_NOT_ROLES = FUNCTION_WORDS | ADVERBS | table("one part former last second")
_CEILING = re.compile(r"^(?:to |(?:a|the) (?:maximum|minimum|total) of )")
_INFLECTIONS = (("ied", "y"), ("ies", "y"), ("ed", "e"), ("ed", ""), ("ing", "e"), ("ing", ""), ("s", ""), ("es", ""))
_NEEDS_ITS_E = re.compile(r"(?:[cuvz]|[^e]at|[^aeiou][aeiou][dkmnrs]|[^n]g|[^aeioul]l)e$")
_TAKES_ES = ("che", "she", "sse", "xe", "oe", "ie")
_OF_A_PERIOD = (Relation.RANGE, Relation.SINCE, Relation.UNTIL, Relation.DURATION)
_LONGEST_TEXT = 12


class Form(StrEnum):
    VERB = "verb"
    ROLE = "role"
    ATTRIBUTE = "attribute"


class Sighting(NamedTuple):
    form: Form
    wording: str  # as a schema writes it
    subject_type: str
    object_type: str
    sentence: str
    is_sole: bool = False  # "the patron of", not "a patron of"
    lasts: bool = True  # said in the present, or of a period


class SurfaceReader:
    def __init__(self, vocabulary: Vocabulary, types: EntityTypes, word_counts: Counter[str]) -> None:
        self._vocabulary, self._types, self._word_counts = vocabulary, types, word_counts

    def read(self, statement: Statement) -> Sighting | None:
        triple = statement.triple
        if triple and triple.measures:
            return None  # governed with no schema, under a verb such as "get" that would make a poor predicate
        if triple and not triple.loose:
            return self._attribute(triple, statement)
        if triple is None or not statement.verb:
            return None
        return self._role(triple, statement) or self._verb(triple, statement)

    def _attribute(self, triple: Triple, statement: Statement) -> Sighting | None:
        wording = triple.predicate.lower()
        if self._vocabulary.wording(triple.predicate) or not wording.replace(" ", "").replace("-", "").isalpha():
            return None
        is_date = not triple.object.isdigit() and parse_period(triple.object)
        subject_type = self._types[triple.subject or statement.topic]
        return Sighting(Form.ATTRIBUTE, wording, subject_type, DATE if is_date else QUANTITY, statement.text, True)

    def _role(self, triple: Triple, statement: Statement) -> Sighting | None:
        if statement.verb != "be" and statement.verb not in _BEFORE_ROLE:
            return None
        if triple.predicate.lower().rpartition(" ")[2] in PREPOSITIONS - {"as"}:
            return None  # "appointed to the board of"
        if (found := _ROLE_FIRST.fullmatch(triple.subject)) and is_name(triple.object.split()):
            article, title, body, holder = "the", found[1], found[2], triple.object
        elif (found := _ROLE.fullmatch(triple.object)) and is_name(triple.subject.split()):
            article, title, body, holder = found[1], found[2].lower(), found[3], triple.subject
            if article != "the" and self._types[holder] != PERSON:
                return None  # "a village of", "a genus of"
        else:
            return None
        if not _NOT_ROLES.isdisjoint(title.split()) or title.endswith("ed") or self._vocabulary.wording(title):
            return None
        if self._vocabulary.wording(f"{title} of"):
            return None  # as a role, "member" would take over the sentences of `member_of`
        body = " ".join(body.split()[: name_end(body.split(), 0)])
        return Sighting(Form.ROLE, title, self._types[body], self._types[holder], statement.text, article == "the")

    def _verb(self, triple: Triple, statement: Statement) -> Sighting | None:
        group = triple.predicate.lower().split()
        said = [word for word in group if word not in _NOT_IN_WORDING]
        if not said or not said[0].isalpha() or said[0] in FUNCTION_WORDS or lemma(said[0]) in _EMPTY_VERBS:
            return None
        if not (PREPOSITIONS - _TIME_PREPOSITIONS).issuperset(said[1:]) or said[0].endswith("ly"):
            return None
        object_type = self._type_of(triple.object)
        is_named = is_name(triple.subject.split())
        if object_type is None or not (is_named or object_type == QUANTITY):
            return None
        if object_type in (TEXT, QUANTITY) and statement.tense is Tense.PAST:
            return None  # a story's "wrote a letter" or "spent three years" is no property of its subject
        is_passive = not COPULAS.isdisjoint(group) and not said[0].endswith("ing")
        wording = " ".join(said if is_passive else [self._base_form(said[0]), *said[1:]])
        if self._vocabulary.wording(wording):
            return None
        subject_type = self._types[triple.subject] if is_named else TEXT
        lasts = statement.tense is Tense.PRESENT or any(own.relation in _OF_A_PERIOD for own in statement.times)
        return Sighting(Form.VERB, wording, subject_type, object_type, statement.text, lasts=lasts)

    def _type_of(self, phrase: str) -> str | None:
        quantities = find_quantities(_CEILING.sub("", phrase))
        if quantities and not quantities[0].begin:
            return QUANTITY
        tokens = phrase.replace(",", " ,").removeprefix("the ").split()
        end = name_end(tokens, 0)
        if end and (end == len(tokens) or tokens[end] in FUNCTION_WORDS or tokens[end] == ","):
            return self._types[" ".join(tokens[:end])]
        return TEXT if len(tokens) <= _LONGEST_TEXT else None

    def _base_form(self, verb: str) -> str:
        """A stem is no word, so try each way of undoing the ending, and prefer what the corpus has."""
        if verb in BASE_FORM:
            return BASE_FORM[verb]
        forms = [verb.removesuffix(ending) + base for ending, base in _INFLECTIONS if verb.endswith(ending)]
        forms = [form[:-1] for form in forms if len(form) > 2 and form[-1] == form[-2]] + forms
        return max(
            (form for form in forms if lemma(form) == lemma(verb)),
            key=lambda form: (self._uses(form), not form.endswith("e") or bool(_NEEDS_ITS_E.search(form))),
            default=verb,
        )

    def _uses(self, form: str) -> int:
        """ "competes" vouches for "compete", but "touches" does not for "touche"."""
        return self._word_counts[form] + (0 if form.endswith(_TAKES_ES) else self._word_counts[f"{form}s"])
