"""The examples in the docstrings."""

import doctest
from importlib import import_module
from pathlib import Path

import pytest

import generators
import solvers
from bench.verifier import verify

ROOT = Path(__file__).parent.parent
WITH_EXAMPLES = sorted(
    ".".join(file.relative_to(ROOT).with_suffix("").parts)
    for package in ("bench", "generators", "reports", "solvers")
    for file in (ROOT / package).rglob("*.py")
    if b">>> " in file.read_bytes()
)


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_run(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testmod(import_module(module))
    assert failed == 0 < tried


def test_every_public_name_has_an_example():
    public = [getattr(p, name) for p in (solvers, generators) for name in p.__all__] + [verify]
    examples = "".join(each.__doc__ for each in public if ">>> " in each.__doc__)
    assert [each.__name__ for each in public if f"{each.__name__}(" not in examples] == [
        "InputError"
    ]
    assert ">>> " in solvers.InputError.__doc__
