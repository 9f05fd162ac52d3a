PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo test lint docs notebooks

demo: .venv/installed
	$(BIN)/truefront demo

test: lint docs
	$(BIN)/pytest -q -n 2 --nbmake

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

docs: .venv/installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

notebooks: .venv/installed-dev
	$(BIN)/python notebooks/store_outputs.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) -e .
	touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) -e ".[dev]"
	@# src/ links the folders together as they are installed, so that editors can follow imports.
	$(BIN)/python -c "import site; print('$(CURDIR)/src', file=open(site.getsitepackages()[0] + '/truefront-src.pth', 'w'))"
	touch $@ .venv/installed
