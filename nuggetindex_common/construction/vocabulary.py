"""A schema compiled into the lookup tables that extraction and canonicalization use."""

from collections.abc import Iterable
from typing import NamedTuple

from nuggetindex_common.language.lexicon import ARTICLES, COPULAS, PARTICIPLES, POSSESSIVES, is_past, lemma
from nuggetindex_common.language.names import name_key
from nuggetindex_common.language.words import words
from nuggetindex_common.model.claim import Stance
from nuggetindex_common.model.schema import Predicate, Schema

SILENT_WORDS = ARTICLES | POSSESSIVES | COPULAS
"""A wording matches with or without these."""

_OUTSIDE_SCHEMA = Predicate()


class Wording(NamedTuple):
    """One way of saying a predicate."""

    predicate: str
    stance: Stance
    inverse: bool  # the object comes first, as in "Belmar owns Norvik"
    passive: bool


class Vocabulary:
    def __init__(self, schema: Schema) -> None:
        self.schema = schema.completed()
        self.nouns: dict[tuple[str, ...], str] = {}
        self.verbs: dict[tuple[str, ...], Wording] = {}
        self.roles: dict[str, str] = {}
        self.units: dict[str, str] = {}
        for name, predicate in self.schema.predicates.items():
            self._learn(name, predicate)
        self.role_openers = frozenset(
            opener for role in self.roles for opener in (role.split()[0], role.replace(" ", "-"))
        )
        self.verb_openers = frozenset(wording[0] for wording in self.verbs)
        self.longest_verb = max(map(len, self.verbs), default=0)
        self.reduced_openers = frozenset(
            wording[0]
            for wording, meaning in self.verbs.items()
            if meaning.passive and len(wording) > 1 and self[meaning.predicate].cardinality == "functional"
        )
        self._names = {
            name_key(alias): name_key(name) for name, aliases in self.schema.names.items() for alias in aliases
        }
        self._aliases = {name_key(name): aliases for name, aliases in self.schema.names.items()}

    def __getitem__(self, name: str) -> Predicate:
        return self.schema.predicates.get(name, _OUTSIDE_SCHEMA)

    def __contains__(self, name: str) -> bool:
        return name in self.schema.predicates

    def wording(self, phrase: str) -> Wording | None:
        """What a predicate given in any form means: "ceo", "chief executive", "is based in", "CEO of"."""
        if phrase in self:
            return Wording(phrase, Stance.HOLDS, inverse=False, passive=False)
        key = signature(words(phrase))
        if key in self.verbs:
            return self.verbs[key]
        if name := self.nouns.get(key) or (key[:1] == ("have",) and self.nouns.get(key[1:])):
            return Wording(name, Stance.HOLDS, inverse=False, passive=False)
        if key[-1:] in (("of",), ("at",)) and (name := self.nouns.get(key[:-1])):
            return Wording(name, Stance.HOLDS, inverse=True, passive=False)
        return None

    def name_key(self, name: str) -> str:
        key = name_key(name)
        return self._names.get(key, key)

    def spellings(self, key: str) -> list[str]:
        """The other names that the schema gives to one."""
        return [key, *self._aliases.get(key, ())] if key in self._aliases else []

    def synonyms(self, name: str) -> list[str]:
        """Words by which a question may ask for a predicate, however a source put it."""
        if name not in self:
            return []
        return words(" ".join([name, *self[name].aliases[: 1 if self[name].role else 0]]))

    def _learn(self, name: str, predicate: Predicate) -> None:
        spoken = name.replace("_", " ")
        for alias in (spoken, *predicate.aliases):
            self.nouns[signature(words(alias))] = name
            if predicate.role:
                self.roles[" ".join(words(alias))] = name
        self.units.update(dict.fromkeys(map(lemma, predicate.units), name))
        # A bare name such as "address" is a noun; read as a verb it would match "addressed the crowd".
        name_is_verb = " " in spoken or is_past(spoken) or (spoken.endswith("s") and not spoken.endswith("ss"))
        plain = () if predicate.role else (*([spoken] if name_is_verb else []), *predicate.aliases)
        for phrases, stance, inverse in (
            (plain, Stance.HOLDS, False),
            (predicate.starts, Stance.BEGINS, False),
            (predicate.ends, Stance.ENDS, False),
            (predicate.inverse, Stance.HOLDS, True),
            (predicate.inverse_starts, Stance.BEGINS, True),
            (predicate.inverse_ends, Stance.ENDS, True),
        ):
            for phrase in phrases:
                if spoken_words := [word for word in words(phrase) if word not in SILENT_WORDS]:
                    passive = is_past(spoken_words[0]) or spoken_words[0] in PARTICIPLES - {"come", "run", "quit"}
                    self.verbs[signature(spoken_words)] = Wording(name, stance, inverse, passive)


def signature(lower_words: Iterable[str]) -> tuple[str, ...]:
    return tuple(lemma(word) for word in lower_words if word not in SILENT_WORDS)
