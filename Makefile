# Each target sets up what it needs in a virtual environment of its own making.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := $(VENV)/oldest
OLDEST_TESTS := tests/core/test_cache.py tests/core/test_calls.py \
	tests/core/test_kernels.py tests/filters/test_linear.py \
	tests/ndimage/test_grey.py tests/test_demo.py tests/test_drop_in.py tests/test_namespaces.py \
	tests/test_patch.py tests/chunked/test_regions.py
export IMAGE

.PHONY: demo test test-bounds test-browser test-oldest lint doc bench
.PRECIOUS: $(VENV)/with-%

demo: $(VENV)/with-demo
	@$(BIN)/python demo.py $(OPTIONS) $${IMAGE:+-- "$$IMAGE"}

test: $(VENV)/with-test
	$(BIN)/python -m pytest -q -n auto

test-bounds: $(VENV)/with-test
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q -n auto -m "not process" tests

# Clicks through the tour in JupyterLab. It needs Chromium or Chrome on PATH, or its path in CHROMIUM.
test-browser: $(VENV)/with-browser
	$(BIN)/python -m pytest -q tests/browser

# About two minutes of the tests, on the oldest release of each dependency that pyproject.toml allows.
# Those releases use deprecated names of their own, newer dependencies.
test-oldest: $(OLDEST)/ready
	$(OLDEST)/bin/python -m pytest -q -n auto -W ignore::DeprecationWarning $(OLDEST_TESTS)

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

$(OLDEST)/ready: pyproject.toml .ci/oldest.py | $(BIN)/python
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python .ci/oldest.py > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(OLDEST)/constraints.txt --editable ".[dask,demo,learn]" \
		hypothesis pytest pytest-xdist
	@touch $@
