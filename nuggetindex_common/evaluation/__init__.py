"""Measures of retrieval and extraction quality."""
