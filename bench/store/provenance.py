"""The record of what a run was made with."""

import platform
import re
import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from bench import __version__
from bench.core.fingerprint import PROJECT_ROOT
from bench.core.system import core_count, machine_megabytes

_PACKAGES = ("numpy", "numba", "scipy", "networkx", "ortools", "pulp", "topohub")


def provenance(jobs: int, scheduler: str | None) -> dict[str, Any]:
    """Describe the code and the machine that start a run."""
    return {
        "versions": _versions(),
        "commit": _commit_of_checkout() or _commit_of_installation(),
        "machine": _machine(),
        "jobs": jobs,
        "scheduler": scheduler,
    }


def _versions() -> dict[str, str]:
    # An editable install keeps the version of the day it was made, so ours is not asked of pip.
    versions = {"python": platform.python_version(), "ringbench": __version__}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def _machine() -> dict[str, object]:
    return {
        "name": platform.node(),
        "system": platform.platform(),
        "processor": _processor(),
        "cores": core_count(),
        "memory_mb": machine_megabytes(),
    }


def _processor() -> str:
    with suppress(OSError):
        description = Path("/proc/cpuinfo").read_text("utf-8")
        if model := re.search(r"^model name\s*: (.*)", description, re.MULTILINE):
            return model[1]
    return platform.processor() or platform.machine()


def _commit_of_checkout() -> str | None:
    """Return the commit of the git checkout that is running, with "-dirty" after an edit."""
    if not (PROJECT_ROOT / ".git").exists():
        return None
    # With every tag excluded, git describes the commit by its hash.
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        described = subprocess.run(command, cwd=PROJECT_ROOT, capture_output=True, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    return described.stdout.decode().strip()


def _commit_of_installation() -> str | None:
    """Return the commit that pip recorded, if it installed ringbench from a git URL."""
    try:
        origin = metadata.distribution("ringbench").read_text("direct_url.json")
    except metadata.PackageNotFoundError:
        return None
    commit = re.search(r'"commit_id":\s*"(\w+)"', origin or "")
    return commit[1] if commit else None
