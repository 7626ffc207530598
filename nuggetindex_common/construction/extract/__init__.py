"""Stage 1: from a document's sentences to statements."""
