"""Who or what a document is talking about, so that pronouns and short names get their full names."""

import re

from nuggetindex_common.construction.extract.rules.clause import Clause, join
from nuggetindex_common.language.lexicon import ADVERBS, MODALS, is_past
from nuggetindex_common.language.names import after_description, is_name, is_name_word, name_key
from nuggetindex_common.language.words import table

_DISAMBIGUATION = re.compile(r"\s*(?:\(|, ).*")
_FIRST_PERSON = re.compile(r"\bI(?:['’](m|ve|ll|d))?(?: ((?:(?:also|now|really|always|never|usually) )*)([a-z'’]+))?\b")
_MINE = re.compile(r"\b[Mm]y\b")
_ME = re.compile(r"\b(?:me|myself)\b")
_THIRD_PERSON = {"am": "is", "have": "has", "do": "does", "don't": "doesn't", "haven't": "hasn't", "go": "goes"}
_CONTRACTED = {"m": "is", "ve": "has", "ll": "will", "d": "would"}
_UNINFLECTED = MODALS | ADVERBS | table("was wasn't had did didn't will won't no and or")
_EMPTY_IT = re.compile(r"\b[Ii]t (?:\w+ ){1,4}(?:that|to|whether|if)\b")
_LIFE_DATES = re.compile(r"\([^()]*(?:\bborn |\d{4} [–-] \w+ \w+,? \d{4})")
_KINDS_OF_TOPIC = table("""
    company firm business group organization organisation corporation club team band city town village country school
    university college museum building station airport film movie album song single book novel series show game
""")


class Discourse:
    """Resolves a pronoun only where one reading is likely: a wrong name is worse than a pronoun."""

    def __init__(self, title: str, scope: str) -> None:
        self.topic = _DISAMBIGUATION.sub("", title).strip() or title
        self._topic_words = name_key(self.topic).split()
        self.topic_is_person = False
        self._user = scope.removeprefix("user:") if scope.startswith("user:") else ""
        self._full_names: dict[str, str] = {}
        self._last = ""  # the latest subject that is a name
        self._last_is_sole = False  # no other name in its sentence competes with it
        self._sentences_since = 0

    def in_third_person(self, text: str) -> str:
        """In a user's scope, "I" is that user."""
        if not self._user:
            return text
        text = _FIRST_PERSON.sub(self._conjugated, text)
        return _ME.sub(lambda _: self._user, _MINE.sub(lambda _: f"{self._user}'s", text))

    def replacement(self, clause: Clause) -> tuple[str, str] | None:
        """The pronoun that opens the clause's subject, and the words for it."""
        if not clause.subject:
            return None
        pronoun = clause.lower[clause.subject_start]
        if pronoun in ("he", "she", "his", "her"):
            name = self._person()
        elif pronoun in ("it", "its") and not _EMPTY_IT.search(clause.text):
            name = self._thing()
        else:
            return None
        if not name:
            return None
        return clause.tokens[clause.subject_start], f"{name}'s" if pronoun in ("his", "her", "its") else name

    def named(self, tokens: list[str]) -> str | None:
        """The full name that a noun phrase stands for, if it is a name, a described one or "the company"."""
        tokens = tokens[after_description(tokens) :]
        phrase = join(tokens)
        if self._user and phrase == self._user:
            return phrase
        if len(tokens) == 2 and tokens[0].lower() == "the" and tokens[1] in _KINDS_OF_TOPIC:
            return (not self.topic_is_person and self.topic) or None
        if not is_name(tokens):
            return None
        return self.topic if self._is_topic(phrase) else self._full_names.get(phrase, phrase)

    def observe(self, clause: Clause) -> None:
        subject = clause.subject
        if "'s" in subject:
            subject = subject[: subject.index("'s")]
        name = self.named(subject) if subject else None
        if name is None:
            self._sentences_since += 1
            return
        if 2 <= len(subject) <= 3 and subject[0] != "The" and name != self.topic:
            self._full_names[subject[-1]] = name
        rest = clause.tokens[clause.main + 1 :]
        describes = clause.main_lemma in ("be", "born", "becom") or clause.passive
        self._last, self._last_is_sole = name, describes or not any(map(is_name_word, rest))
        self._sentences_since = 0
        if name == self.topic and (clause.main_lemma == "born" or _LIFE_DATES.search(clause.text, 0, 160)):
            self.topic_is_person = True

    def _person(self) -> str:
        if self._last == self.topic and (self.topic_is_person or self._last_is_sole):
            self.topic_is_person = self.topic_is_person or self._sentences_since == 0
            return self.topic if self.topic_is_person else ""
        if self.topic_is_person:
            return self.topic if self._sentences_since else ""
        if not self._last and self._topic_words and is_name(self.topic.split()):
            return self.topic if 2 <= len(self._topic_words) <= 3 else ""
        return self._last if self._last_is_sole and not self._sentences_since else ""

    def _thing(self) -> str:
        is_person = self._last == self.topic and self.topic_is_person
        return "" if is_person or self._sentences_since else self._last

    def _is_topic(self, name: str) -> bool:
        """ "Keller" and "Ingrid Maria Keller" on the page "Inga Keller"; not a relative with the same surname."""
        own, topic = name_key(name).split(), self._topic_words
        if not own or not topic:
            return False
        if own == topic or (len(own) == 1 and len(topic) <= 3 and own[0] == topic[-1] and is_name(self.topic.split())):
            return True
        opens_page = not self._last and not self._sentences_since
        return len(topic) > 1 and len(own) > len(topic) and own[-1] == topic[-1] and opens_page

    def _conjugated(self, match: re.Match[str]) -> str:
        contracted, adverbs, verb = match[1], match[2] or "", (match[3] or "").replace("’", "'")
        if contracted:
            return f"{self._user} {_CONTRACTED[contracted]} {adverbs}{verb}".rstrip()
        if verb in _THIRD_PERSON:
            verb = _THIRD_PERSON[verb]
        elif verb and verb not in _UNINFLECTED and not is_past(verb):
            verb = re.sub(r"(?<=[^aeiou])y$", "ie", verb) + ("es" if verb.endswith(("s", "x", "ch", "sh")) else "s")
        return f"{self._user} {adverbs}{verb}".rstrip()
