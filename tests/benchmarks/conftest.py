"""Every target is a ratio of two measurements from the same run. They are listed at the end."""

import pytest

_measured = []


@pytest.fixture(scope="session", autouse=True)
def forked_workers():
    """Take the place of the tests' fixture of this name, so that benchmarks get real workers."""


@pytest.fixture
def target(request, benchmark):
    """Records a figure, and fails if it misses its limit.

    A target that is known to be missed also has a `ceiling`, the worst figure that is still as it
    was. Between the two, the benchmark is an expected failure.
    """
    known_misses = []

    def check(what, value, least=None, most=None, ceiling=None):
        limit = f"at least {least}" if most is None else f"at most {most}"
        benchmark.extra_info[what] = value
        _measured.append(f"{request.node.name}: {what} = {value:.4g} ({limit})")
        is_met = value >= least if most is None else value <= most
        if not is_met and ceiling is not None:
            assert value >= ceiling if most is None else value <= ceiling
            known_misses.append(f"{what} = {value:.4g}, which should be {limit}")
        else:
            assert is_met

    request.node.known_misses = known_misses
    return check


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Report a known miss only at the end, so that a benchmark's other targets are checked too."""
    result = yield
    if known_misses := getattr(item, "known_misses", None):
        pytest.xfail("; ".join(known_misses))
    return result


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("targets")
    for line in _measured:
        terminalreporter.line(line)
