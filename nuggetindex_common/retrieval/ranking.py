"""Finding and ordering the nuggets that pass the filter."""

from tantivy import Occur, Query

from nuggetindex_common.retrieval.dense import Dense
from nuggetindex_common.retrieval.filter import Candidate, Filter
from nuggetindex_common.retrieval.question import Question, content_words
from nuggetindex_common.storage.dense import VectorFilter
from nuggetindex_common.storage.sparse import Snapshot
from nuggetindex_common.storage.sparse.fields import terms
from nuggetindex_common.storage.sparse.snapshot import term_query


def rank(question: Question, only: Filter, k: int, snapshot: Snapshot, dense: Dense | None) -> list[Candidate]:
    words = list(dict.fromkeys(terms(content_words(question.text))))[:64]
    if not words:
        return []
    clauses = [(Occur.Should, term_query(word)) for word in words] + snapshot.conditions(only.coarse)
    query = Query.boolean_query(clauses, minimum_number_should_match=1)
    limit = 2 * k + 10
    while True:
        matches = snapshot.search(query, limit)
        found = {}
        for score, address in matches:
            if candidate := only.admit(snapshot.record(address)):
                candidate.lexical = score / matches[0][0]
                found[candidate.record.id] = candidate
        if len(found) >= k or len(matches) < limit:
            break
        limit *= 4
    if dense:
        near = dict(
            dense.index.search(dense.embedder.embed_query(question.text), 2 * k, VectorFilter(*only.coarse[:3]))
        )
        for record in snapshot.with_ids(list(near)):
            if candidate := found.get(record.id) or only.admit(record):
                candidate.dense = near[record.id]
                found[record.id] = candidate
    for candidate in found.values():
        candidate.score = (candidate.lexical + candidate.dense) * (1 if candidate.known else 0.7)
    return sorted(found.values(), key=lambda candidate: (-candidate.score, candidate.record.id))
