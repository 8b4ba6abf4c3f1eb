"""Every target is a ratio of two measurements from the same run. They are listed at the end."""

import subprocess

import pytest

from tests.support.measuring import ROOT

RELEASE = "ceb2761"
_measured = []


@pytest.fixture
def target(request, benchmark):
    """Records a figure, and fails if it misses its limit."""

    def check(what, value, least=None, most=None):
        limit = f"at least {least}" if most is None else f"at most {most}"
        benchmark.extra_info[what] = value
        _measured.append(f"{request.node.name}: {what} = {value:.4g} ({limit})")
        assert value >= least if most is None else value <= most

    return check


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """A folder with the released code."""
    folder = tmp_path_factory.mktemp("release")
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        pytest.skip(f"this checkout does not have the commit {RELEASE}")
    subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)
    return folder


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("targets")
    for line in _measured:
        terminalreporter.line(line)
