"""Keeping an index: its settings, taking documents in, and bringing Tantivy and Chroma up to the ledger."""
