"""What a run was made with."""

import platform
import re
import subprocess
from contextlib import suppress
from importlib import metadata
from typing import Any

from bench.core.fingerprint import PROJECT_ROOT
from bench.core.tasks import MACHINE_MEGABYTES
from bench.workers.pool import core_count

_PACKAGES = ("ringbench", "numpy", "numba", "scipy", "networkx", "ortools", "pulp", "topohub")


def provenance(jobs: int, scheduler: str | None) -> dict[str, Any]:
    """The versions, the commit and the machine."""
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    machine = {
        "name": platform.node(),
        "system": platform.platform(),
        "processor": _processor(),
        "cores": core_count(),
        "memory_mb": MACHINE_MEGABYTES,
    }
    origin = {"versions": versions, "commit": _commit(), "machine": machine, "jobs": jobs}
    return origin | {"scheduler": scheduler}


def _processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo", encoding="utf-8") as file:
        if found := re.search(r"^model name\s*: (.*)", file.read(), re.MULTILINE):
            return found[1]
    return platform.processor() or platform.machine()


def _commit() -> str | None:
    """Of the checkout that is running, or of the git URL that pip installed from."""
    if (PROJECT_ROOT / ".git").exists():
        with suppress(OSError, subprocess.SubprocessError):
            command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            done = subprocess.run(command, cwd=PROJECT_ROOT, capture_output=True, check=True)
            return done.stdout.decode().strip()
    with suppress(metadata.PackageNotFoundError):
        origin = metadata.distribution("ringbench").read_text("direct_url.json") or ""
        if found := re.search(r'"commit_id":\s*"(\w+)"', origin):
            return found[1]
    return None
