# Each target sets up what it needs in a virtual environment of its own making.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
export IMAGE

.PHONY: demo test test-bounds lint doc bench
.PRECIOUS: $(VENV)/with-%

demo: $(VENV)/with-viz
	@$(BIN)/python demo.py $(OPTIONS) $${IMAGE:+-- "$$IMAGE"}

test: $(VENV)/with-test
	$(BIN)/python -m pytest -q -n auto

test-bounds: $(VENV)/with-test
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q -n auto -m "not process" tests

lint: $(VENV)/with-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

doc: $(VENV)/with-doc
	$(BIN)/python -m sphinx -q -W --keep-going doc doc/_build

bench: $(VENV)/with-bench
	$(BIN)/python -m benchmarks $(OPTIONS)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
