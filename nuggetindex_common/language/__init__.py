"""Sentences, dates, quantities and names, as construction and retrieval both read them."""
