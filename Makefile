# Each target sets up what it needs, in .venv. The machine needs only Python 3.11 to 3.14 and make.

is_supported = $(1) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))' 2>/dev/null
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$(call is_supported,$$name) && echo $$name && break; done)
VENV := .venv
BIN := $(VENV)/bin
LOCK := requirements.lock
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal -rfEs
CONSOLE_TESTS := tests/app/web/console
BIOME := npx --yes @biomejs/biome@2.6.11

# uv is several times faster; pip is the fallback, since only it knows the mirrors in pip.conf.
install = $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python \
	--constraint $(LOCK) --build-constraint $(LOCK) $(1) \
	|| $(BIN)/python -m pip install --constraint $(LOCK) $(1)

.PHONY: help setup run test test-console test-deployment test-image test-all lint lint-console \
	format format-console lock clean bench bench-service bench-schedules bench-console bench-startup \
	bench-all

help:  ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1:	\2/p' Makefile | expand -t 22

setup: $(VENV)/.compiled  ## Install the afp command, in .venv/bin

run: setup  ## Serve on http://127.0.0.1:8000; ARGS="--port 9000"
	$(BIN)/afp serve $(ARGS)

test: setup $(VENV)/.tools  ## Run the tests, but for the next three targets'; ARGS="tests/solver -x"
	$(PYTEST) -m "not deployment and not image" --ignore $(CONSOLE_TESTS) $(ARGS)

test-console: setup $(VENV)/.tools  ## Test the console in a browser; needs Chromium
	$(PYTEST) $(CONSOLE_TESTS) $(ARGS)

test-deployment: setup $(VENV)/.tools  ## Test installing, proxies, outages and killed processes
	$(PYTEST) -m deployment $(ARGS)

test-image: $(VENV)/.tools  ## Build the image and plan on it; needs root, buildah and debootstrap
	$(BIN)/pytest -rfEs -m image tests/setup $(ARGS)

test-all: setup $(VENV)/.tools  ## Run all four kinds of test
	$(PYTEST) $(ARGS)

lint: $(VENV)/.tools  ## Check style, types and imports
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-console:  ## Check the console's JavaScript and CSS; needs Node.js
	$(BIOME) ci --error-on-warnings

format: $(VENV)/.tools  ## Fix what ruff can
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

format-console:  ## Fix what Biome can; needs Node.js
	$(BIOME) check --write

bench: setup $(VENV)/.tools  ## Measure the solver; FILES="a.json b.json" names requests
	$(BIN)/python -m benchmarks $(ARGS) $(FILES)

bench-service: setup $(VENV)/.tools  ## Measure the service under load and failures; takes FILES too
	$(BIN)/python -m benchmarks.service $(ARGS) $(FILES)

bench-schedules: setup $(VENV)/.tools  ## Measure the reading of schedule files
	$(BIN)/python -m benchmarks.schedules $(ARGS)

bench-console: setup $(VENV)/.tools  ## Measure the console's frame times; needs Chromium
	$(BIN)/python -m benchmarks.console $(ARGS)

bench-startup: setup  ## Measure `afp example paper | afp plan -`
	$(BIN)/python -m benchmarks.startup

bench-all:  ## Run all five benchmarks in turn, going on past a missed target
	$(MAKE) -j1 -k bench bench-service bench-schedules bench-console bench-startup ARGS= FILES=

lock: $(BIN)/uv  ## Pin what pyproject.toml asks for; ARGS=--upgrade moves the pins
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file $(LOCK) $(ARGS)

clean:  ## Remove the environment and caches, but no database
	rm -rf $(VENV) .hypothesis .schemathesis .*_cache build dist node_modules
	find . -name __pycache__ -type d -prune -exec rm -rf {} +

$(BIN)/uv:
	@$(call is_supported,"$(PYTHON)") \
		|| { echo "Python 3.11 to 3.14 is needed: make PYTHON=/its/path"; exit 1; }
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint $(LOCK) uv

$(VENV)/.installed: pyproject.toml $(LOCK) | $(BIN)/uv
	@echo "Installing the planner"
	@$(call install,--editable .)
	@touch $@

$(VENV)/.tools: $(VENV)/.installed
	@echo "Installing the development tools"
	@$(call install,--editable '.[dev]')
	@touch $@

$(VENV)/.compiled: $(VENV)/.installed $(wildcard solver/*.py solver/*/*.py)
	@echo "Compiling the solver's kernels, once"
	@$(BIN)/python -c 'import solver; solver.warm_up()'
	@touch $@
