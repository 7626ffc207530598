"""What the rules make of a text, for the tests of extraction."""

from nuggetindex_common import Document
from nuggetindex_common.construction.assertions import assertions_of
from nuggetindex_common.construction.extract.protocol import Job
from nuggetindex_common.construction.extract.rules import RuleExtractor
from nuggetindex_common.construction.vocabulary import Vocabulary
from nuggetindex_common.model.claim import Stance
from nuggetindex_common.model.schema import Schema

VOCABULARY = Vocabulary(Schema())


def assertions(text, date="2024-06-01", **fields):
    document = Document("source", text, date, **fields)
    [statements] = RuleExtractor().extract([document], Job(VOCABULARY))
    return assertions_of(document, statements, VOCABULARY)


def texts(text, **fields):
    return [assertion.text for assertion in assertions(text, **fields)]


def triples(text, **fields):
    """The typed triples that assert something."""
    return [
        (found.subject, found.predicate, found.object, Stance(found.stance).name.lower())
        for found in assertions(text, **fields)
        if found.value and found.stance != Stance.MENTIONS
    ]
