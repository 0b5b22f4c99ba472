# `make run`, `make quick`, `make test`, `make lint` and `make bench` each set up what they need, in .venv.

PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$python && break; done)
VENV ?= .venv
BIN = $(VENV)/bin
PIP = $(BIN)/python -m pip install --disable-pip-version-check

.PHONY: run quick test lint bench system-packages

run: $(VENV)/.installed
	$(BIN)/ecophase serve $(ARGS)

# Two processes, each with whole files. More would crowd the browser's tests on a small machine.
# The kernels are compiled first, so that neither process spends a test's time budget on that.
test: $(VENV)/.installed-dev system-packages
	$(BIN)/python -c 'from app.dashboard import warm_up; warm_up()'
	$(BIN)/python -m pytest --numprocesses=2 --dist=loadfile $(ARGS)

# The language, the solvers and the main analyses, with no browser. It takes under a minute once the kernels are compiled.
QUICK = tests/dynamics/language tests/dynamics/solvers/test_flow.py tests/dynamics/solvers/test_map.py \
	tests/dynamics/analysis/equilibria/test_search.py tests/dynamics/analysis/bifurcations/test_references.py \
	tests/app/text tests/app/state

quick: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -q $(QUICK) $(ARGS)

lint: $(VENV)/.installed-dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm run --silent lint
	$(BIN)/lint-imports --no-cache

BENCHMARKS ?= $(shell grep -l '^if __name__ == "__main__"' benchmarks/*.py)

bench: $(VENV)/.installed-dev system-packages
	$(PIP) --editable '.[bench]'
	@for file in $(BENCHMARKS); do \
		echo "== $$file"; $(BIN)/python -m benchmarks.$$(basename $$file .py) || exit 1; done

system-packages: $(VENV)/.installed-dev
	$(BIN)/python tests/system_packages.py

node_modules/.installed: package.json | $(VENV)/.installed-dev
	command -v npm >/dev/null || $(BIN)/python tests/system_packages.py
	npm install --no-package-lock --no-audit --no-fund --ignore-scripts
	@touch $@

$(VENV)/.created:
	@test -n "$(PYTHON)" || { echo "Ecophase needs Python 3.11 or newer. Try: make PYTHON=/path/to/python" >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.installed: pyproject.toml $(VENV)/.created
	$(PIP) --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml $(VENV)/.created
	$(PIP) --editable '.[dev]'
	@touch $@ $(VENV)/.installed
