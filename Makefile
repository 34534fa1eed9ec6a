# Each target builds what it needs in its own virtual environment, under build/.
PYTHON ?= python3
VENV ?= build/venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml setup.py $(wildcard ext/*) \
	$(shell find src/largeclaims -name '*.py' -o -name '*.pyi' -o -name '*.pxd' -o -name '*.h')

.PHONY: demo test lint bench clean

demo: $(VENV)/.installed
	$(BIN)/largeclaims price examples/synthetic_claims.csv --largest 3 --ecomor 3 --layer "5m xs 2.5m"

test: $(VENV)/.with-test
	$(BIN)/python -m pytest

lint: $(VENV)/.with-lint $(VENV)/.with-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint ext/*.pyx ext/*.pxd ext/*.pxi
	$(BIN)/mypy

bench: $(VENV)/.with-bench
	$(BIN)/python -m pytest benchmarks --benchmark-quiet

clean:
	rm -rf build dist src/*.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# One wheel serves every target, so the kernels are compiled once.
$(VENV)/.installed: $(SOURCES) | $(BIN)/python
	rm -rf build/wheel build/lib.*
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir build/wheel .
	$(BIN)/python -m pip install --quiet --force-reinstall --no-deps build/wheel/*.whl
	$(BIN)/python -m pip install --quiet build/wheel/*.whl
	touch $@

.PRECIOUS: $(VENV)/.with-%
$(VENV)/.with-%: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet "$$(echo build/wheel/*.whl)[$*]"
	touch $@
