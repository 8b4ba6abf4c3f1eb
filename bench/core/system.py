"""What this operating system offers. Linux has it all, macOS has no safe fork, Windows neither.

A run starts its first worker before it loads NumPy, so `solvers` is imported only where it is used.
"""

import os
import subprocess
import sys
from typing import Any

import psutil

# macOS has fork too, but its system libraries may crash in a forked process.
CAN_FORK = sys.platform == "linux" and hasattr(os, "fork")
HAS_PROCESS_GROUPS = hasattr(os, "setsid") and hasattr(os, "killpg")

# By these variables, the usual numerical libraries learn how many threads they may start.
_THREAD_COUNTS = (
    "BLIS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "POLARS_MAX_THREADS",
    "RAYON_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def visible_cores() -> int:
    """Count the cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def core_count() -> int:
    """Count the cores that this process can keep busy, which in a container may be fewer."""
    from solvers.core.container import core_limit

    # A part of a core does not count, since a task on it would be slowed down and slow the others.
    return max(int(min(visible_cores(), core_limit())), 1)


def machine_megabytes() -> int:
    """Return the memory of this machine, or of the container that this process is in."""
    from solvers.core.container import memory_limit

    return int(min(psutil.virtual_memory().total, memory_limit())) // 2**20


def one_thread() -> dict[str, str]:
    """Return the variables that hold libraries to one thread, except those that the user set."""
    return {name: "1" for name in _THREAD_COUNTS if not os.environ.get(name)}


def start_python(code: str, **options: Any) -> "subprocess.Popen[bytes]":
    """Run `code` in a Python that finds the same modules as this one, with `sys` imported."""
    path = [os.path.abspath(entry) for entry in sys.path]
    program = f"import sys; sys.path[:] = {path!r}; {code}"
    return subprocess.Popen([sys.executable, "-c", program], **options)
