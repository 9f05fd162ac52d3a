PYTHON ?= python3
VENV ?= .venv
CONSTRAINTS ?= constraints.txt
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c $(CONSTRAINTS)
# A file's tests stay together, so that its cluster or browser is started only once.
PYTEST := $(BIN)/pytest -q -n 2 --dist loadfile

.PHONY: demo test pytest test-oldest test-long coverage lint docs notebooks

demo: $(VENV)/installed
	$(BIN)/truefront demo

test: lint docs pytest

# Compiling comes first, so that no test waits for a kernel that another is compiling.
pytest: $(VENV)/installed-dev
	$(BIN)/truefront compile --quick
	$(PYTEST) --nbmake

test-oldest:
	$(MAKE) pytest VENV=.venv-oldest CONSTRAINTS=constraints-oldest.txt

test-long: coverage
	$(BIN)/truefront compile
	$(BIN)/pytest -q tests/long
	NUMBA_BOUNDSCHECK=1 $(PYTEST) tests/long/test_kernels.py tests/exact/problems tests/heuristics

# Machine code cannot be measured, so the kernels' own tests run a second time, uncompiled.
coverage: $(VENV)/installed-dev
	$(BIN)/truefront compile --quick
	$(PYTEST) --cov --cov-report= --cov-fail-under=0
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest -q -n 2 --cov --cov-append tests/long/test_kernels.py

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

docs: $(VENV)/installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

notebooks: $(VENV)/installed-dev
	$(BIN)/truefront compile --quick
	$(BIN)/python notebooks/store_outputs.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml $(CONSTRAINTS) | $(BIN)/python
	$(PIP) -e .
	touch $@

$(VENV)/installed-dev: pyproject.toml $(CONSTRAINTS) | $(BIN)/python
	$(PIP) -e ".[dev]"
	@# src/ links the folders together as they are installed, so that editors can follow imports.
	$(BIN)/python -c "import site; print('$(CURDIR)/src', file=open(site.getsitepackages()[0] + '/truefront-src.pth', 'w'))"
	touch $@ $(VENV)/installed
