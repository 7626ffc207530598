PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check

# Passed through the environment, so that a question is never read by the shell.
export DEMO_DOCS := $(value DOCS)
export DEMO_QUESTION := $(value Q)
unexport DOCS Q

.PHONY: demo test lint bench

demo: .venv/.installed
	@$(BIN)/python examples/demo.py

test: lint
	$(BIN)/pytest -n 2 --dist worksteal -rs

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: | $(BIN)/python
	$(INSTALL) -e '.[bench]'
	$(BIN)/python examples/benchmarks/speed.py $(DATA)
	$(BIN)/python examples/benchmarks/growth.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	@touch $@ .venv/.installed
