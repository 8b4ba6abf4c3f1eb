PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: run test lint benchmark nightly

run: .venv/ready
	$(BIN)/python -m bench run $(ARGS)

test: .venv/ready
	$(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

nightly: .venv/ready
	.ci/nightly $(ARGS)

benchmark: .venv/ready
	$(PIP_INSTALL) -e '.[benchmark]'
	$(BIN)/python -m pytest tests/benchmarks --benchmark-columns=min,rounds $(ARGS)

.venv/ready: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ringbench needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP_INSTALL) -e '.[cluster,test,lint]'
	touch $@
