PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
DOCS_READY := .venv/.installed-docs
PYTEST := pytest --numprocesses auto --maxprocesses 4
KERNEL_TESTS := tests/core tests/general tests/hybrid tests/no_wait tests/permutation \
	tests/rules/test_weave.py tests/rules/test_replans.py
SOLVER_TESTS := tests/general/test_outside_verifier.py tests/hybrid/test_exact.py tests/no_wait/test_models.py
LAYERS := bounds core heuristics instances models

.PHONY: demo docs notebooks test test-slow test-checked test-oldest lint typing benchmark

demo: $(READY)
	mkdir -p build
	$(BIN)/flowgap solve ta051 --time-limit 3 --output build/ta051.png

test: $(READY)
	$(BIN)/$(PYTEST) -m "not slow" $(ARGS)

test-slow: $(READY)
	$(BIN)/$(PYTEST) -m slow

# Kernels do not check their indices. Here they do, so that one out of range is an error and not a silent overwrite.
test-checked: $(READY)
	NUMBA_BOUNDSCHECK=1 $(BIN)/$(PYTEST) -m "not slow" $(KERNEL_TESTS) $(addprefix --ignore=,$(SOLVER_TESTS))

test-oldest: $(READY)
	$(PYTHON) -m venv --clear build/oldest
	$(BIN)/python .ci/oldest.py > build/oldest/pins.txt
	build/oldest/bin/python -m pip install --quiet --constraint build/oldest/pins.txt --editable '.[dev]'
	build/oldest/bin/$(PYTEST) -m "not slow"

lint: typing $(DOCS_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd build/typing && ../../$(BIN)/lint-imports --config ../../.importlinter --no-cache --no-logo
	$(BIN)/mypy -p flowgap -p benchmarks -m docs.methods -m docs.notebooks -m docs.rule_pictures -p docs.site

# mypy and editors cannot follow setuptools' package-dir, so they get the installed layout as links.
typing: $(READY)
	rm -rf build/typing
	mkdir -p build/typing/flowgap
	cd build/typing/flowgap && ln -s ../../../flowgap/* $(addprefix ../../../,$(LAYERS)) .

docs: $(DOCS_READY)
	$(BIN)/python -m docs.site

notebooks: $(READY)
	$(BIN)/python -m docs.notebooks $(ARGS)

$(DOCS_READY): $(READY)
	$(BIN)/python -m pip install --quiet --editable '.[docs]'
	touch $@

benchmark: $(READY)
	$(BIN)/python -m benchmarks.panel $(ARGS)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
