PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
LAYERS := bounds core heuristics instances models

.PHONY: demo test lint typing benchmark

demo: $(READY)
	mkdir -p build
	$(BIN)/flowgap solve ta051 --time-limit 3 --output build/ta051.png

test: $(READY)
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: typing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p flowgap -p benchmarks

# mypy and editors cannot follow setuptools' package-dir, so they get the installed layout as links.
typing: $(READY)
	rm -rf build/typing
	mkdir -p build/typing/flowgap
	cd build/typing/flowgap && ln -s ../../../flowgap/* $(addprefix ../../../,$(LAYERS)) .

benchmark: $(READY)
	$(BIN)/python -m benchmarks.panel $(ARGS)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@
