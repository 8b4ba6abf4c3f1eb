name: ci

on: [push, pull_request]

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: bash .ci/run

  # The running of a user's code reads bytecode and hooks into imports, which change with Python.
  newest-python:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - run: python -m pip install -c constraints.txt -e ".[test]"
      - run: python -m bench run smoke
      - run: >-
          python -m pytest
          tests/bench/adapters
          tests/bench/workers/test_fresh.py
          tests/bench/workers/test_limits.py

  # These systems get the commands that the README gives for a machine without make. Of the tests,
  # they run those of processes, limits, Ctrl-C and the store, in which the systems differ.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install -c constraints.txt -e ".[test]"
      - run: python -m bench run smoke
      - run: >-
          python -m pytest
          tests/bench/test_without_posix.py
          tests/bench/workers/test_fresh.py
          tests/bench/store/test_again.py
          tests/bench/store/test_opening.py
