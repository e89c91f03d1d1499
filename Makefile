PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
DOCS_READY := .venv/.installed-docs
LINT_READY := .venv/.installed-lint
# Each worker begins at its own end of the suite, so that two seldom compile the same kernel at once.
PYTEST := pytest --numprocesses auto --maxprocesses 4 --dist worksteal
KERNEL_TESTS := tests/core tests/general tests/hybrid tests/no_wait tests/permutation \
	tests/planning/test_changes.py tests/rules/test_weave.py tests/rules/test_replans.py
SOLVER_TESTS := tests/general/test_outside_verifier.py tests/hybrid/test_exact.py tests/no_wait/test_models.py
# What another version of a library can break: the compiler, every method, the readers, the models and the outputs.
LIBRARY_TESTS := tests/core tests/instances tests/models tests/released tests/sheets tests/studies \
	tests/front/test_cli.py tests/front/test_every_method.py tests/front/test_gantt.py tests/front/test_rule_charts.py \
	tests/permutation/test_kernels.py tests/planning/test_calendar.py tests/planning/test_plan_tables.py \
	tests/rules/test_model.py tests/long_proofs/test_on_dask.py
LAYERS := bounds core heuristics instances models

# The tests start many processes. Without bytecode, each would compile flowgap's source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo docs notebooks test test-slow test-checked test-oldest lint typing benchmark

demo: $(READY)
	mkdir -p build
	$(BIN)/flowgap solve examples/carton-plant.csv --time-limit 3 --output build/carton-plant.png
	$(BIN)/flowgap solve ta051 --time-limit 3 --output build/ta051.png

test: $(READY)
	$(BIN)/$(PYTEST) -m "not slow" $(ARGS)

# The slow tests, and the sweeps again on more cases: see tests/sweeps.py.
test-slow: $(READY)
	SWEEPS=$(if $(WIDE),full,medium) $(BIN)/$(PYTEST) -m "slow or sweep or hypothesis"

# Kernels do not check their indices. Here they do, so that one out of range is an error and not a silent overwrite.
test-checked: $(READY)
	NUMBA_BOUNDSCHECK=1 $(BIN)/$(PYTEST) -m "not slow" $(KERNEL_TESTS) $(addprefix --ignore=,$(SOLVER_TESTS))

test-oldest: $(READY)
	$(PYTHON) -m venv --clear build/oldest
	$(BIN)/python .ci/oldest.py > build/oldest/pins.txt
	build/oldest/bin/python -m pip install --quiet --no-compile --constraint build/oldest/pins.txt --editable '.[dev]'
	build/oldest/bin/$(PYTEST) -m "not slow" $(LIBRARY_TESTS)

lint: typing $(DOCS_READY) $(LINT_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd build/typing && ../../$(BIN)/lint-imports --config ../../.importlinter --no-cache --no-logo
	$(BIN)/mypy -p flowgap -p benchmarks -m docs.methods -m docs.notebooks -m docs.rule_pictures -p docs.site

# mypy and editors cannot follow setuptools' package-dir, so they get the installed layout as links.
typing:
	rm -rf build/typing
	mkdir -p build/typing/flowgap
	cd build/typing/flowgap && ln -s ../../../flowgap/* $(addprefix ../../../,$(LAYERS)) .

docs: $(DOCS_READY)
	$(BIN)/python -m docs.site

notebooks: $(READY)
	$(BIN)/python -m docs.notebooks $(ARGS)

$(DOCS_READY) $(LINT_READY): .venv/.installed-%: $(READY)
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@

benchmark: $(READY)
	$(BIN)/python -m benchmarks.panel $(ARGS)

# pip would make bytecode on one core, and for the libraries' own tests too. Like pip, this ignores files that fail.
$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	$(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib || true
	touch $@
