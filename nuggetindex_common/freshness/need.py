"""Whether a search needs the web: no active fact answers it, and every source is old."""

from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.language.lexicon import ADVERBS, FUNCTION_WORDS, lemma
from nuggetindex_common.language.words import table, words
from nuggetindex_common.model.claim import Origin
from nuggetindex_common.model.document import GLOBAL
from nuggetindex_common.model.nugget import Status
from nuggetindex_common.model.record import UNCONFIRMED, Record
from nuggetindex_common.retrieval.result import SearchResult
from nuggetindex_common.storage.ledger import Ledger
from nuggetindex_common.storage.ledger.documents import source_in

_ASKS_NOTHING = FUNCTION_WORDS | ADVERBS | table("many much current latest tell please year date name")


def is_answered(question: str, result: SearchResult, vocabulary: Vocabulary) -> bool:
    """A search returns whatever shares a word with the question, so having hits is not having an answer."""
    asked = _content(question)
    names = _content(" ".join(word for word in question.split()[1:] if not word.islower()))
    facts = (hit._sides[0] for hit in result.hits if hit.status is Status.ACTIVE and hit.known)
    return not asked or any(fact.review != UNCONFIRMED and _answers(fact, asked, names, vocabulary) for fact in facts)


def has_source_since(ledger: Ledger, since: int, until: int) -> bool:
    """Earlier web results do not make an index fresh, and neither do documents that the search cannot see."""
    statement = "SELECT header FROM documents WHERE date >= ? AND date <= ? AND origin NOT IN (?, ?)"
    with ledger.database.reading() as connection:
        headers = list(connection.execute(statement, (since, until, Origin.WEB.value, Origin.RETRACTION.value)))
    return any(source_in(header).scope == GLOBAL for (header,) in headers)


def _answers(fact: Record, asked: set[str], names: set[str], vocabulary: Vocabulary) -> bool:
    """It has every name in the question, and enough of what the question asks beside its subject."""
    predicate = vocabulary[fact.predicate]
    subject = _content(" ".join([fact.subject, fact.topic, *vocabulary.spellings(vocabulary.name_key(fact.subject))]))
    wordings = (fact.predicate, *predicate.aliases, *predicate.inverse, *predicate.units) if fact.value else ()
    said = subject | _content(" ".join([fact.text, fact.section, *wordings]))
    if not names <= said:
        return False
    rest = asked - subject
    matched = len(rest & said)
    return 2 * matched >= len(rest) if asked & subject else 2 * matched > len(rest)


def _content(text: str) -> set[str]:
    return {lemma(word) for word in words(text) if word not in _ASKS_NOTHING}
