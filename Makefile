PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: reproduce test lint benchmarks

reproduce: $(VENV)/installed
	$(BIN)/workbench figure1
	$(BIN)/workbench run experiments/ratios.toml

test: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmarks: $(VENV)/installed-peers
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed-dev: EXTRAS := [dev,cluster]
$(VENV)/installed-peers: EXTRAS := [peers]
$(VENV)/installed $(VENV)/installed-dev $(VENV)/installed-peers: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.$(EXTRAS)'
	touch $@
