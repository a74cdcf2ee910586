# Each target sets up what it needs in .venv. To use another environment: make test VENV=path
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test enumerate lint stubs bench

demo: $(VENV)/.has-base
	$(BIN)/riskuc run rts-load-sweep --out out/load-sweep
	$(BIN)/riskuc run rts-day-clearance --out out/day-ahead
	@echo "Open out/load-sweep/report.html and out/day-ahead/report.html in a browser."

test: $(VENV)/.has-peers
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal --require-peers

enumerate: $(VENV)/.has-dev
	$(BIN)/python -m tests.support.long_form round 10000
	$(BIN)/python -m tests.support.long_form days 5000
	$(BIN)/python -m tests.support.long_form prices 1000
	$(BIN)/python -m tests.support.long_form check 500
	$(BIN)/python -m tests.support.long_form network-risks 2000
	$(BIN)/python -m tests.support.long_form networks 1000
	$(BIN)/python -m tests.support.long_form network-studies 300

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src
	$(BIN)/lint-imports

stubs: $(VENV)/.has-base
	$(BIN)/python scripts/write_stub.py

bench: $(VENV)/.has-peers
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "riskuc needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.has-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/.has-base

$(VENV)/.has-peers: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev,peers]'
	@touch $@ $(VENV)/.has-dev $(VENV)/.has-base
