"""Real processes, for tests that signal them or look for what they leave behind."""

import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

from bench.core.fingerprint import PROJECT_ROOT

# As the fixture no_figures, and with less patience for a scheduler that is gone.
WITHOUT_FIGURES = """
import sys
from bench.cli import main
from bench.core.start_up import load
load("bench.cli.commands.report").write_report = lambda *arguments: None
if "--scheduler" in sys.argv:
    from bench.workers import cluster
    cluster._CONNECT_SECONDS = 3
sys.exit(main())
"""


def environment(folder):
    """With a temporary folder of its own, by which all its descendants can be found."""
    (folder / "tmp").mkdir(exist_ok=True)
    return os.environ | {"PYTHONPATH": str(PROJECT_ROOT), "TMPDIR": str(folder / "tmp")}


@contextmanager
def start_bench(folder, *words, most_file_bytes=None):
    def prepare():
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        if most_file_bytes:
            resource.setrlimit(resource.RLIMIT_FSIZE, (most_file_bytes, most_file_bytes))

    command = [sys.executable, "-c", WITHOUT_FIGURES, *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        command, cwd=folder, env=environment(folder), preexec_fn=prepare, **pipes
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def leftovers(folder):
    """The live processes and the temporary files of what was started in `folder`."""
    found = list((folder / "tmp").iterdir())
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get("TMPDIR", "").startswith(str(folder / "tmp")):
                found.append(process)
    return found


def wait_until(condition, seconds=120):
    """The limit only turns a hang into a failure."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
