"""Result tables in; summaries and figures out. `__all__` is the public interface.

A name's module is imported when the name is first used, since matplotlib takes a second to load.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reports.comparing import compare_solvers
    from reports.plotting import draw, plot_profile, plot_ratios

__all__ = ["compare_solvers", "draw", "plot_profile", "plot_ratios"]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'reports' has no attribute {name!r}")
    module = "reports.comparing" if name == "compare_solvers" else "reports.plotting"
    return getattr(import_module(module), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
