"""Checking, compacting and backing up an index. None of them needs its embedder or its extractor."""
