"""Imports run one way, between the packages and between the folders of each."""

import ast
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
# Each part may import those before it.
ORDER = {
    "solvers": "model core greedy trees paper later baselines proofs heuristics exact",
    "generators": "family own_family formats random importing reductions recovery real "
    "worst_cases records",
    "reports": "escaping figure_kinds rows results stats tables figures focus drawing page",
    "bench": "core verifier certificate_checker adapters workers explaining store suites judging "
    "export comparison hunt cli",
}


@cache
def imported_by_file(file):
    names = set()
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            names.add(node.module)
        elif isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
    return {name for name in names if name.partition(".")[0] in ORDER}


def imported(place):
    """Return the project's modules that a folder, or a single module of that name, imports."""
    files = [*place.rglob("*.py"), *place.parent.glob(f"{place.name}.py")]
    assert files
    return set().union(*map(imported_by_file, files))


@pytest.mark.parametrize(
    ("package", "allowed"),
    [
        ("solvers", ("solvers",)),
        ("generators", ("generators", "solvers.model")),
        ("reports", ("reports", "solvers.model")),
    ],
)
def test_a_package_imports_only_what_lies_below_it(package, allowed):
    own = imported(ROOT / package)
    assert own
    assert {name for name in own if not name.startswith(allowed)} == set()


@pytest.mark.parametrize("package", ORDER)
def test_a_part_imports_only_the_parts_before_it(package):
    parts = ORDER[package].split()
    folders = {file.parent.name for file in (ROOT / package).glob("*/__init__.py")}
    assert folders <= set(parts)
    for place, part in enumerate(parts):
        used = {".".join(name.split(".")[:2]) for name in imported(ROOT / package / part)}
        later_parts = {f"{package}.{later}" for later in parts[place + 1 :]}
        assert used & later_parts == set(), part
