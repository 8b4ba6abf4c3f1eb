import gc
import json
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from bench.cli import main
from tests.support.fork_server import ForkServer

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or each full collection would go through all the libraries again


@dataclass
class Ran:
    code: int
    out: str
    err: str


@pytest.fixture(scope="session", autouse=True)
def forked_workers():
    server = ForkServer()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bench.workers.supervisor._start_apart", server.start_apart)
        yield
    server.stop()


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
        return Ran(code, *capfd.readouterr())

    return run


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of a small run's time, and has tests of its own."""
    monkeypatch.setattr("bench.cli.commands.report.write_report", lambda *arguments: None)


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        file = tmp_path / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
        return file

    return write_file
