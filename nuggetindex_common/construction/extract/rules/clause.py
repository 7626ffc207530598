"""A shallow parse of one clause: its subject, its verb group and its tense."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from nuggetindex_common.construction.extract.protocol import Tense
from nuggetindex_common.language import lexicon
from nuggetindex_common.language.dates import Relation, TimeMention
from nuggetindex_common.language.lexicon import (
    ADVERBS,
    AUXILIARIES,
    COPULAS,
    DETERMINERS,
    NEGATIONS,
    PARTICIPLES,
    PREPOSITIONS,
    is_past,
    lemma,
)
from nuggetindex_common.language.names import GIVEN_NAMES, name_end
from nuggetindex_common.language.regions import ONE_COUNTRY
from nuggetindex_common.language.words import table

_ASIDE = re.compile(r" ?\([^()]*\)")
_CONTRACTION = re.compile(r"\b(I|[Ww]e|[Tt]hey|[Yy]ou)'(m|re|ve|ll)\b")
_INSIDE_NAME = re.compile(r"\b(People|King|Queen|Children|Women|Men|(?:St\.?|Saint) \w+) 's(?= [A-Z])")  # owns nothing
_ENDS_NAME = re.compile(r" 's(?= +(?:[.,]|$|(?:as|in|on|since|from|and|is|was|has|had|got|began) ))")  # "Lowe's"
_IN_FULL = {"m": "am", "re": "are", "ve": "have", "ll": "will"}
_OPENS_PREAMBLE = PREPOSITIONS | lexicon.SUBORDINATORS | table("born according having")
_NEVER_BEFORE_VERB = (DETERMINERS - {"this", "that", "both", "all"}) | PREPOSITIONS | {"'s"}
_IN_VERB_GROUP = AUXILIARIES | ADVERBS | NEGATIONS | {"no", "longer"}
_RELATIVES = table("who which whose where that")
_PLURALS = table("staff people personnel children")
_STOPPING = lexicon.lemmas("stop cease")
_BEFORE_SUBJECT = ADVERBS | {",", "and", "but"}


@dataclass(slots=True)
class Clause:
    text: str
    times: Sequence[TimeMention]
    tokens: list[str]  # without dates and bracketed asides
    lower: list[str]
    subject_start: int = 0
    subject_end: int = 0
    verb: int = -1  # the first word of the verb group
    main: int = -1  # its last
    tense: Tense = Tense.PRESENT

    @property
    def subject(self) -> list[str]:
        return self.tokens[self.subject_start : self.subject_end]

    @property
    def verb_group(self) -> list[str]:
        return self.lower[self.verb : self.main + 1] if self.verb >= 0 else []

    @property
    def main_lemma(self) -> str:
        if self.main < 0:
            return ""
        return "be" if self.lower[self.main] in COPULAS else lemma(self.lower[self.main])

    @property
    def passive(self) -> bool:
        return not COPULAS.isdisjoint(self.lower[self.verb : self.main])


def join(tokens: Sequence[str]) -> str:
    return " ".join(tokens).replace(" , ", ", ").replace(" 's", "'s").replace(" : ", ": ").strip(" ,")


def parse(text: str, times: Sequence[TimeMention] = ()) -> Clause:
    bare = text
    for mention in reversed(times):
        if mention.relation not in (Relation.LABEL, Relation.DURATION):
            bare = bare[: mention.begin] + bare[mention.stop :]
    if "(" in bare:
        bare = _ASIDE.sub("", bare)
    if "’" in bare or "'" in bare:
        bare = _CONTRACTION.sub(lambda short: f"{short[1]} {_IN_FULL[short[2]]}", bare.replace("’", "'"))
        bare = _INSIDE_NAME.sub(r"\1's", bare.replace("'s ", " 's ").replace("s' ", "s 's "))
        bare = _ENDS_NAME.sub("'s", bare)
    if " and " in bare:
        bare = ONE_COUNTRY.sub(" & ", bare)
    tokens = bare.rstrip(".!?;:, ").replace(", ", " , ").replace(": ", " : ").split()
    clause = Clause(text, times, tokens, [token.lower() for token in tokens])
    if not GIVEN_NAMES.isdisjoint(tokens) and not text.endswith("?"):
        for index, (token, following) in enumerate(pairwise(tokens)):
            if token in GIVEN_NAMES and following.istitle():
                clause.lower[index] = token  # so that no table of lower-case words matches it
    _find_subject_and_verb(clause)
    return clause


def starts_with_verb(word: str) -> bool:
    """Whether a word that follows "and" begins a second predicate."""
    return word in AUXILIARIES or is_past(word) or (word.endswith("s") and word[:-1] in lexicon.PRESENT_VERBS)


def is_plural_noun(clause: Clause) -> bool:
    """Whether a one-word subject has its capital only because it comes first: "Staff get", but "Quill gets"."""
    if len(clause.subject) != 1 or clause.subject_start:
        return False
    subject, verb = clause.lower[0], clause.lower[clause.verb]
    if verb in lexicon.MODALS or verb in lexicon.FUTURE_AUXILIARIES:
        return subject.endswith("s") or subject in _PLURALS
    return verb in ("are", "were") or not (verb.endswith("s") or is_past(verb) or verb in ("had", "did", "doesn't"))


def stops_doing(clause: Clause) -> bool:
    following = clause.lower[clause.main + 1 : clause.main + 2]
    return clause.main_lemma in _STOPPING and any(word.endswith("ing") for word in following)


def _find_subject_and_verb(clause: Clause) -> None:
    lower = clause.lower
    start = _after_preamble(lower)
    verb = _first_verb(clause, start)
    if verb < 0 and start:
        start, verb = 0, _first_verb(clause, 0)
    if verb < 0:
        start, verb = _verb_after_name(clause)
    if verb < 0:
        return
    main = verb
    while lower[main] in _IN_VERB_GROUP and main + 1 < len(lower) and _continues_verb_group(clause, main + 1):
        main += 1
    while main > verb and lower[main] in _IN_VERB_GROUP and lower[main] not in AUXILIARIES:
        main -= 1
    end = verb
    while end > start and lower[end - 1] in _IN_VERB_GROUP:
        end -= 1
    if "," in lower[start:end]:
        end = lower.index(",", start)
    clause.subject_start, clause.subject_end, clause.verb, clause.main = start, end, verb, main
    clause.tense = _tense(lower[verb], lower[main])


def _verb_after_name(clause: Clause) -> tuple[int, int]:
    """With no other verb in sight, "builds" in "Norvik builds engines" is one. Gives the subject's start too."""
    start = _after_preamble(clause.lower)
    verb = name_end(clause.tokens, start + (clause.lower[start : start + 1] == ["the"]))
    if clause.lower[verb : verb + 1] == [","]:
        verb = _after_relative_clause(clause.lower, verb)
    word = clause.tokens[verb] if start < verb < len(clause.tokens) - 1 and clause.text.endswith(".") else ""
    is_verb = word.islower() and word.endswith("s") and not word.endswith(("ss", "us", "is", "'s"))
    is_noun_phrase = word in lexicon.FUNCTION_WORDS or clause.lower[verb + 1 : verb + 2] in (["of"], ["and"], [","])
    return (start, verb) if is_verb and not is_noun_phrase and ":" not in clause.tokens else (0, -1)


def _after_preamble(lower: list[str]) -> int:
    """Skip "After the war," and what is left of "In 1990,"."""
    start = 0
    while start < len(lower):
        word = lower[start]
        if word in _BEFORE_SUBJECT:
            start += 1
        elif (word in _OPENS_PREAMBLE or _is_participle_phrase(lower, start)) and "," in lower[start:]:
            start = lower.index(",", start) + 1
        else:
            break
    return start


def _is_participle_phrase(lower: list[str], start: int) -> bool:
    following = lower[start + 1] if start + 1 < len(lower) else ""
    is_participle = lower[start].endswith(("ing", "ed"))
    return is_participle and (following in PREPOSITIONS or following in DETERMINERS or following == ",")


def _first_verb(clause: Clause, start: int) -> int:
    tokens, lower = clause.tokens, clause.lower
    index = start
    while index < len(tokens):
        word = tokens[index]
        if word == "," and (resumed := _after_relative_clause(lower, index)):
            index = resumed
        elif word == ":" and index - start <= 6:
            return -1
        elif word in AUXILIARIES or (word == lower[index] and _is_finite(clause, start, index)):
            return index
        else:
            index += 1
    return -1


def _after_relative_clause(lower: list[str], comma: int) -> int:
    opener = lower[comma + 1] if comma + 1 < len(lower) else ""
    reduced = (is_past(opener) or opener in PARTICIPLES) and lower[comma + 2 : comma + 3] in (["by"], ["as"], ["in"])
    if (opener in _RELATIVES or opener == "also" or reduced) and "," in lower[comma + 1 :]:
        return lower.index(",", comma + 1) + 1
    return 0


def _is_finite(clause: Clause, start: int, index: int) -> bool:
    word = clause.tokens[index]
    if index == start:
        return is_past(word)
    before = clause.lower[index - 1]
    if before in _NEVER_BEFORE_VERB:
        return False
    following = clause.lower[index + 1] if index + 1 < len(clause.lower) else ""
    if word == "become":
        return True
    if is_past(word):
        return following != "by" and "-" not in word.removeprefix("re-").removeprefix("co-")
    if following in AUXILIARIES or following == "of" or is_past(following):
        return False
    if word.endswith("s") and not word.endswith(("ss", "us", "is", "'s")) and word not in lexicon.FUNCTION_WORDS:
        after_name = index - 1 > start and clause.tokens[index - 1][0].isupper() and following in _NEVER_BEFORE_VERB
        is_known = word[:-1] in lexicon.PRESENT_VERBS or (word.endswith("ches") and word[:-2] in lexicon.PRESENT_VERBS)
        return is_known or before in ("he", "she", "it") or after_name
    if before == "i" and index - 1 > start and clause.tokens[index - 2][0].isupper():
        return False  # "Harald I of Ostia"
    return (before in ("i", "we", "you", "they") and word not in lexicon.FUNCTION_WORDS and word.isalpha()) or (
        word in lexicon.PRESENT_VERBS and (before.endswith("s") or before in _PLURALS or before in ("now", "longer"))
    )


def _continues_verb_group(clause: Clause, index: int) -> bool:
    word = clause.tokens[index]
    if word in _IN_VERB_GROUP:
        return word != "no" or clause.lower[index + 1 : index + 2] == ["longer"]
    if is_past(word) or word in PARTICIPLES:
        return True
    auxiliary = next((earlier for earlier in reversed(clause.lower[:index]) if earlier in AUXILIARIES), "")
    if auxiliary in COPULAS:
        return word.endswith("ing") and word.islower() and word not in ("king", "acting", "managing")
    return word.islower() and word not in lexicon.FUNCTION_WORDS and not auxiliary.startswith("ha")


def _tense(first: str, main: str) -> Tense:
    if first in lexicon.FUTURE_AUXILIARIES:
        return Tense.FUTURE
    if first in lexicon.PAST_AUXILIARIES or (first not in AUXILIARIES and is_past(first)):
        return Tense.PAST
    # "has joined" reports an event, where "has worked" reports a state that goes on.
    is_perfect = first in ("has", "have") and main != first and main not in COPULAS
    return Tense.PAST if is_perfect and lemma(main) in lexicon.STARTING_VERBS | lexicon.ENDING_VERBS else Tense.PRESENT
