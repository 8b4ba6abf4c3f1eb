PYTHON ?= python3
BIN := .venv/bin
# Python compiles what it imports, which is a small part of what pip would. It must keep that.
unexport PYTHONDONTWRITEBYTECODE
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt
# All that the solver hybrid imports. It has most of the compiled code.
SOLVER_LIBRARIES := numba scipy networkx psutil
OTHER_SOLVERS := solvers.heuristics.ring_tiling, solvers.heuristics.edge_coloring, \
	solvers.exact.dynamic.dp
FOR_TESTS := bench.hunt.hunting, bench.running, reports.figures.kinds, networkx, pulp, \
	solvers.exact.portfolio, solvers.proofs.finders.compatible_pairs, \
	solvers.exact.guide, solvers.heuristics.refitting

.PHONY: run test lint benchmark nightly

run: .venv/for-runs
	@$(BIN)/python -m bench run $(ARGS)

test: .venv/ready
	@# The timeout only turns a hang into a failure that shows where the test was.
	$(BIN)/python -m pytest -n auto --dist worksteal --timeout 300 $(ARGS)

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

nightly: .venv/for-runs
	.ci/nightly $(ARGS)

benchmark: .venv/ready
	$(PIP_INSTALL) -e '.[benchmark]'
	$(BIN)/python -m pytest tests/benchmarks --benchmark-columns=min,rounds $(ARGS)

.venv/for-runs: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ringbench needs Python 3.11 or newer: try make PYTHON=python3.11")'
	@echo "installing into .venv" >&2
	@$(PYTHON) -m venv .venv
	@$(PIP_INSTALL) $(SOLVER_LIBRARIES)
	@# pip leaves a core idle, and so would a first run that compiled the solvers one by one.
	@$(BIN)/python -c 'import solvers.heuristics.hybrid' & \
		$(PIP_INSTALL) -e . && $(BIN)/python -c 'import $(OTHER_SOLVERS)' && wait
	@touch $@

.venv/ready: .venv/for-runs
	@# pip leaves a core idle. It compiles these once, where each process of the tests would again.
	$(BIN)/python -c 'import $(FOR_TESTS)' & $(PIP_INSTALL) -e '.[cluster,test,lint]' && wait
	touch $@
