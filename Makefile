# Each target builds what it needs under build/. docs/building.md describes them.
PYTHON ?= python3
# The targets run the code in src/, or with FROM=wheel a new wheel, installed as a user has it.
FROM ?= source
VENV ?= build/$(if $(filter wheel,$(FROM)),venv,editable)
BIN := $(VENV)/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4
SLOW_TESTS := $(wildcard tests/*/slow_*.py)
KERNEL_TESTS := $(wildcard tests/kernels/test_kernel_*.py) tests/kernels/test_grids.py
SANITIZED_TESTS ?= $(KERNEL_TESTS) $(wildcard tests/portfolio/test_distribution*.py) \
	$(patsubst %,tests/portfolio/test_%.py,moments rank_laws simulation treaty_prices value_at_risk) \
	$(patsubst %,tests/model/test_%.py,sizes size_accuracy treaty) \
	$(patsubst %,tests/embedding/test_%.py,c_api c_engine)

.PHONY: kernels debug demo test test-sample test-slow lint bench backtest
.PHONY: new-wheel wheel check-wheel sanitize clean
.PHONY: library check-library check-arm64 check-arm64-python check-arm32 check-musl check-windows fuzz
.PHONY: sanitize-library sanitize-address sanitize-thread

demo: $(VENV)/.installed
	$(BIN)/largeclaims price examples/synthetic_claims.csv --largest 3 --ecomor 3 --layer "5m xs 2.5m"

test: $(VENV)/.with-test
	$(PYTEST) --dist loadfile $(TESTS)

# Too slow for CI, so pytest does not collect these files by itself.
test-slow: $(VENV)/.with-test
	$(BIN)/python -m pytest $(SLOW_TESTS)

# For CI. test_fuzz.py is already a sample of the long fuzz.
test-sample: $(VENV)/.with-test
	$(PYTEST) --one-in 10 $(filter-out %/slow_fuzz.py,$(SLOW_TESTS))

lint: $(VENV)/.with-lint $(VENV)/.with-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" cython-lint \
		$$(find ext -name "*.p[xy][dx]") src/largeclaims/*.pxd examples/embedding/*.pyx
	$(BIN)/mypy
	$(BIN)/stubtest largeclaims._kernels._core

bench: $(VENV)/.with-bench
	$(BIN)/python -m pytest benchmarks --benchmark-quiet

# About a quarter of an hour. LISTINGS may name a folder of real listings to price too.
backtest: $(VENV)/.installed
	$(BIN)/python benchmarks/backtest.py $(if $(LISTINGS),--folder $(LISTINGS))

# For Linux. The other platforms' wheels come from cibuildwheel: see docs/building.md.
wheel: new-wheel
	$(PIP_INSTALL) abi3audit auditwheel patchelf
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
# the interpreter keeps at exit is not reported as a leak. A child that is forked while the
# sanitizer holds its own lock hangs, so that test is left out.
sanitize:
	$(PYTHON) -m venv build/sanitize
	CC=gcc LARGECLAIMS_BUILD_SANITIZE=1 \
	build/sanitize/bin/python -m pip install --quiet . hypothesis mpmath pandas pytest setuptools
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so.6)" \
	ASAN_OPTIONS=detect_leaks=0:malloc_context_size=2 UBSAN_OPTIONS=print_stacktrace=1 \
	build/sanitize/bin/python -m pytest --capture=sys -k "not forked_in_the_middle" $(SANITIZED_TESTS)

# liblargeclaims. Its build needs Cython, which is installed under build/ if PYTHON lacks it,
# or has one that pyproject.toml does not allow.
PREFIX ?= build/prefix
HAS_CYTHON = $(PYTHON) -c 'from ext.compiling import require_cython; require_cython()' 2>/dev/null
BUILD_LIBRARY = python=$(PYTHON); $(HAS_CYTHON) || { python=build/cython/bin/python; \
	$(PYTHON) -m venv build/cython && \
	$$python -m pip install --quiet $$($(PYTHON) ext/compiling.py | grep Cython); } && \
	$$python library/build.py $(if $(JOBS),--jobs $(JOBS))
RUN_LIBRARY = $(PYTHON) tests/library/run.py build/$@
needs = @for tool in $(1); do command -v $$tool >/dev/null || \
	{ echo "make $@ needs $$tool. On Debian: apt-get install $(2)"; exit 1; }; done

library:
	@$(BUILD_LIBRARY) "$(PREFIX)"

# Each of these installs the library in build/ under its own name, and checks it on every path.
check-library:
	@$(BUILD_LIBRARY) build/$@
	$(RUN_LIBRARY) check
	$(if $(filter Linux,$(shell uname)),$(RUN_LIBRARY) scarcity 1000)

check-arm64: export override CC = aarch64-linux-gnu-gcc
check-arm64:
	$(call needs,$(CC) qemu-aarch64,gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user)
	@$(BUILD_LIBRARY) --name arm64 build/$@
	$(RUN_LIBRARY) check --runner "qemu-aarch64 -L /usr/aarch64-linux-gnu"

check-arm32: export override CC = arm-linux-gnueabihf-gcc
check-arm32:
	$(call needs,$(CC) qemu-arm,gcc-arm-linux-gnueabihf libc6-dev-armhf-cross qemu-user)
	@$(BUILD_LIBRARY) --name arm32 build/$@
	$(RUN_LIBRARY) check --runner "qemu-arm -L /usr/arm-linux-gnueabihf"

# qemu itself fails when a process with threads forks, so that test is left out.
check-arm64-python:
	$(call needs,aarch64-linux-gnu-gcc qemu-aarch64,gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user)
	PYTHON=$(PYTHON) .ci/arm64_python $(KERNEL_TESTS) -k "not forked_in_the_middle"

check-musl: export override CC = musl-gcc
check-musl:
	$(call needs,$(CC),musl-tools)
	@$(BUILD_LIBRARY) --name musl build/$@
	$(RUN_LIBRARY) check

check-windows: export override CC = x86_64-w64-mingw32-gcc
check-windows:
	$(call needs,$(CC) wine,gcc-mingw-w64-x86-64 wine wine64)
	@$(BUILD_LIBRARY) --name windows build/$@
	WINEDEBUG=-all WINEPREFIX="$(CURDIR)/build/wine" $(RUN_LIBRARY) check --runner wine

# For Linux and GCC. AddressSanitizer looks for leaks too.
sanitize-library: sanitize-address sanitize-thread
sanitize-address: export override CFLAGS = -O1 -g1 -fno-wrapv -fno-sanitize-recover=all \
	-fsanitize=address,undefined,float-cast-overflow
sanitize-thread: export override CFLAGS = -O1 -g1 -fsanitize=thread
sanitize-address sanitize-thread:
	@$(BUILD_LIBRARY) --name $@ build/$@
	$(RUN_LIBRARY) check
	$(RUN_LIBRARY) examples
	$(RUN_LIBRARY) scarcity 40 without-stack
	$(RUN_LIBRARY) fuzz 1 3000

SEEDS ?= 1 2 3 4 5 6 7 8 9 10
fuzz: $(VENV)/.with-test
	$(BIN)/python -m pytest tests/listing/slow_fuzz.py
	@$(BUILD_LIBRARY) build/$@
	for seed in $(SEEDS); do $(RUN_LIBRARY) fuzz $$seed 20000 || exit 1; done

clean:
	rm -rf build dist src/*.egg-info src/largeclaims/_kernels/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.build-tools: pyproject.toml | $(BIN)/python
	$(PIP_INSTALL) $$($(BIN)/python ext/compiling.py)
	touch $@

# Compiles into src/ the modules whose inputs have changed, which setup.py tells by their contents.
kernels: $(VENV)/.build-tools
	@$(BIN)/python setup.py --quiet build_ext --inplace

# It holds for the other targets of the same command, as in `make debug test`.
debug: kernels
ifneq ($(filter debug,$(MAKECMDGOALS)),)
export LARGECLAIMS_BUILD_DEBUG = 1
endif

# The sdist, and from it a wheel. Nothing of an earlier build is used.
new-wheel: | $(BIN)/python
	$(PIP_INSTALL) build
	rm -rf build/wheel src/*.egg-info && mkdir -p build
	@echo "Compiling the kernels, which takes a minute or two."
	$(BIN)/python -m build --outdir build/wheel . >build/wheel.log 2>&1 || \
		{ cat build/wheel.log; exit 1; }

ifeq ($(FROM),wheel)
PACKAGE = "$$(echo build/wheel/*.whl)$(1)"
$(VENV)/.installed: new-wheel
	$(PIP_INSTALL) --force-reinstall --no-deps $(PACKAGE)
	$(PIP_INSTALL) --no-compile $(PACKAGE)
	touch $@
else
PACKAGE = --no-build-isolation --editable ".$(1)"
$(VENV)/.installed: pyproject.toml src/largeclaims/_version.py | kernels
	$(PIP_INSTALL) $(PACKAGE)
	touch $@
endif

.PRECIOUS: $(VENV)/.with-%
$(VENV)/.with-%: $(VENV)/.installed
	$(PIP_INSTALL) $(call PACKAGE,[$*])
	touch $@
