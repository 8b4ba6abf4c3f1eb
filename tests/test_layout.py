"""Imports run one way."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ("bench", "generators", "reports", "solvers")


@pytest.mark.parametrize(
    ("package", "allowed"),
    [
        ("solvers", ("solvers",)),
        ("generators", ("generators", "solvers.model")),
        ("reports", ("reports", "solvers.model")),
    ],
)
def test_a_package_imports_only_what_lies_below_it(package, allowed):
    nodes = [
        n for file in (ROOT / package).rglob("*.py") for n in ast.walk(ast.parse(file.read_bytes()))
    ]
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {
        alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names
    }
    own = {name for name in imported if name.startswith(PACKAGES)}
    assert own
    assert {name for name in own if not name.startswith(allowed)} == set()
