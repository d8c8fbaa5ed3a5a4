PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PARALLEL := --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: reproduce docs check test test-lowest test-newest lint benchmarks

reproduce: $(VENV)/installed
	$(BIN)/workbench figure1
	$(BIN)/python experiments/shortcut_steps.py
	$(BIN)/python experiments/guarantees.py
	$(BIN)/workbench run experiments/ratios.toml

# The source folder is the whole project, so that a link means the same on the site and in a plain file.
docs: $(VENV)/installed-dev
	rm -rf build/site build/doctrees
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/builder --doctree-dir build/doctrees \
		$(SPHINXOPTS) . build/site
	@echo "open build/site/index.html"

check: lint
	$(BIN)/pytest $(PARALLEL) -m "not slow"

# The tests start hundreds of processes, each of which might otherwise compile the source.
test: $(VENV)/installed-dev
	$(BIN)/python -m compileall -q workbench
	$(BIN)/pytest $(PARALLEL)

# The lowest versions that pyproject.toml allows, and the newest that there are for PYTHON.
test-lowest: PINS := sed -n '/^dependencies/,/^]/s/^ *"\([a-z0-9-]*\)>=\([0-9.]*\)",$$/\1==\2/p' pyproject.toml
test-newest: PINS := true
test-lowest test-newest:
	$(PYTHON) -m venv --clear .venv-$@
	$(PINS) > .venv-$@/pins.txt
	.venv-$@/bin/pip install --quiet --constraint .venv-$@/pins.txt --editable '.[dev,cluster,docs]'
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-$@/kernels .venv-$@/bin/pytest $(PARALLEL) $(TESTS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmarks: $(VENV)/installed-peers
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed-dev: EXTRAS := [dev,cluster,docs]
$(VENV)/installed-peers: EXTRAS := [peers]
$(VENV)/installed $(VENV)/installed-dev $(VENV)/installed-peers: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.$(EXTRAS)'
	touch $@
