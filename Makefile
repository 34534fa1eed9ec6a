# Each target builds what it needs in its own virtual environment, under build/.
PYTHON ?= python3
VENV ?= build/venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml setup.py MANIFEST.in $(shell find ext -type f) \
	$(shell find src/largeclaims -name '*.py' -o -name '*.pyi' -o -name '*.pxd' -o -name '*.h')
SANITIZED_TESTS ?= $(wildcard tests/test_kernel_*.py tests/test_distribution*.py) \
	tests/test_moments.py tests/test_simulation.py tests/test_c_api.py tests/test_grids.py \
	tests/test_rank_laws.py tests/test_sizes.py tests/test_size_accuracy.py

.PHONY: demo test test-slow lint bench backtest wheel check-wheel sanitize clean

demo: $(VENV)/.installed
	$(BIN)/largeclaims price examples/synthetic_claims.csv --largest 3 --ecomor 3 --layer "5m xs 2.5m"

test: $(VENV)/.with-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

# Too slow for CI, so pytest does not collect these files by itself.
test-slow: $(VENV)/.with-test
	$(BIN)/python -m pytest tests/slow_*.py

lint: $(VENV)/.with-lint $(VENV)/.with-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint \
		$$(find ext -name "*.p[xy][dx]") src/largeclaims/*.pxd examples/embedding/*.pyx
	$(BIN)/mypy

bench: $(VENV)/.with-bench
	$(BIN)/python -m pytest benchmarks --benchmark-quiet

# About a quarter of an hour. LISTINGS may name a folder of real listings to price too.
backtest: $(VENV)/.installed
	$(BIN)/python benchmarks/backtest.py $(if $(LISTINGS),--folder $(LISTINGS))

# For Linux. The other platforms' wheels come from cibuildwheel: see docs/building.md.
wheel: $(VENV)/.built
	$(BIN)/python -m pip install --quiet abi3audit auditwheel patchelf
	rm -rf dist
	PATH="$(abspath $(BIN)):$$PATH" auditwheel repair --wheel-dir dist build/wheel/*.whl
	$(BIN)/abi3audit --strict --summary dist/*.whl
	cp build/wheel/*.tar.gz dist

# What a user gets: the wheel alone, in a new environment away from the checkout.
check-wheel: wheel
	clean=$$(mktemp -d) && trap 'rm -rf "$$clean"' EXIT && \
	$(PYTHON) -m venv "$$clean" && cd "$$clean" && \
	bin/python -m pip install --quiet "$(CURDIR)"/dist/*.whl && \
	bin/python "$(CURDIR)/.ci/check_install.py"

# For Linux and GCC. Python itself is not instrumented, so the runtime is preloaded, and what
# the interpreter keeps at exit is not reported as a leak.
sanitize:
	$(PYTHON) -m venv build/sanitize
	CC=gcc LARGECLAIMS_BUILD_SANITIZE=1 \
	build/sanitize/bin/python -m pip install --quiet . hypothesis mpmath pandas pytest setuptools
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so.6)" \
	ASAN_OPTIONS=detect_leaks=0:malloc_context_size=2 UBSAN_OPTIONS=print_stacktrace=1 \
	build/sanitize/bin/python -m pytest --capture=sys $(SANITIZED_TESTS)

clean:
	rm -rf build dist src/*.egg-info

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# The sdist, and from it one wheel that serves every target, so the kernels are compiled once.
$(VENV)/.built: $(SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet build
	rm -rf build/wheel src/*.egg-info && mkdir -p build
	@echo "Compiling the kernels, which takes a minute or two."
	$(BIN)/python -m build --outdir build/wheel . >build/wheel.log 2>&1 || \
		{ cat build/wheel.log; exit 1; }
	touch $@

$(VENV)/.installed: $(VENV)/.built
	$(BIN)/python -m pip install --quiet --force-reinstall --no-deps build/wheel/*.whl
	$(BIN)/python -m pip install --quiet --no-compile build/wheel/*.whl
	touch $@

.PRECIOUS: $(VENV)/.with-%
$(VENV)/.with-%: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet "$$(echo build/wheel/*.whl)[$*]"
	touch $@
