"""The pictures that a caller in Python can draw, each on matplotlib axes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes

from reports.drawing.comparison import compared_scenes
from reports.drawing.limits import require_drawable
from reports.drawing.rendering import draw_scene, draw_side_by_side
from reports.drawing.scene import Scene, scene_of
from reports.figures.by_column import column_chart
from reports.figures.chart import Chart, Styles
from reports.figures.on_axes import draw_chart, size_for
from reports.figures.palette import styles_for, with_focus
from reports.figures.performance import profile_chart
from reports.stats.curves import RATIO, SECONDS, chosen_curves
from reports.stats.frames import results_of, rows_of, selection_remark
from reports.stats.populations import main_population
from reports.stats.repeats import by_instance
from reports.stats.rivals import find_solver, rivals_of
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.errors import located, shown
from solvers.model.instance import require_instance
from solvers.model.solution import require_comparable, require_solution

# These are the inches of a new figure for a network.
_DRAWING_WIDTH = 8
_LEAST_DRAWING_HEIGHT = 3


def draw(
    instance: Instance,
    solution: Solution | None = None,
    *,
    ax: Axes | None = None,
    against: Solution | None = None,
) -> Axes:
    """Draw a network with its calls, as the command `draw` does, and return the axes.

    Args:
        instance: The instance to draw.
        solution: A solution of it, which is verified first. Without one, the calls are drawn on
            their given paths, or else on shortest ones.
        ax: The matplotlib axes to draw on. By default, a new pyplot figure is made.
        against: Another solution of the same problem. The two are then drawn side by side, on the
            `child_axes` of the axes, with their differences marked.

    Raises:
        InputError: The instance is too large to draw, or the solutions are of different problems.
        bench.verifier.InvalidSolutionError: A solution is not valid for this instance.

    >>> import generators, solvers
    >>> instance = generators.generate("random", rings=3, calls=5)
    >>> ax = draw(instance, solvers.solve(instance, "pc", "first-fit"))
    >>> ax.figure.savefig("plan.png")
    """
    scenes = _verified_scenes(instance, solution, against)
    lower_left, upper_right = scenes[0].box
    size = upper_right - lower_left
    steepness = size.imag / (len(scenes) * size.real)
    height = _LEAST_DRAWING_HEIGHT + 0.7 * _DRAWING_WIDTH * min(steepness, 1)
    with _drawing_on(ax, (_DRAWING_WIDTH, height)) as axes:
        if against is None:
            draw_scene(scenes[0], axes)
        else:
            draw_side_by_side(scenes, axes)
    return axes


def _verified_scenes(
    instance: Instance, solution: Solution | None, against: Solution | None
) -> list[Scene]:
    # The verifier belongs to the harness, but depends on none of it.
    verify = import_module("bench.verifier").verify
    require_instance(instance)
    with located("the instance"):
        require_drawable(instance)
    if solution is not None:
        require_solution(solution)
        verify(instance, solution)
    if against is None:
        return [scene_of(instance, solution)]

    if solution is None:
        raise InputError("against: compares two solutions; give the first after the instance")
    require_comparable(solution, against)
    verify(instance, against)
    return compared_scenes(instance, solution, against)


def plot_ratios(
    frame: pd.DataFrame, x: str, *, by: str | None = None, ax: Axes | None = None, y: str = RATIO
) -> Axes:
    """Plot each solver's mean ratio to the optimum against `x`, and return the axes.

    It is the figure of the command `report --x`. Its subtitle says which instances the means are
    over, and which other parameters are fixed, are pooled, or change along with `x`. Each direction
    and each value of `by` gets a panel. Several panels are the `child_axes` of the axes. Axes as
    small as a paper's column get a brief subtitle, and no title.

    Args:
        frame: The rows of one problem, from `bench.run` or `bench.load`. It may be a selection of
            a run's rows, or the rows of several runs.
        x: A parameter that the rows vary, such as "rings", a column that describes an instance,
            such as "nodes", or an option of which a solver has several values.
        by: Another such name, or "solver", "family" or "population".
        ax: The matplotlib axes to draw on. By default, a new pyplot figure is made.
        y: "ratio", or "seconds" for the median times, which exact solvers have too.

    Raises:
        InputError: A name is unknown, the frame has several problems, or there is nothing to draw.

    >>> import bench
    >>> instances = [dict(family="random", set=dict(rings=[2, 3], calls=5))]
    >>> suite = dict(problems=["pc"], solvers=["first-fit", "exact"], instances=instances)
    >>> frame = bench.run(suite | dict(figures=[]), out="runs/first-fit")
    >>> plot_ratios(frame, x="rings").get_xlabel()
    'rings'
    """
    if y not in (RATIO, SECONDS):
        raise InputError(f"y: {shown(y)} cannot be drawn; use {RATIO!r} or {SECONDS!r}")
    results = by_instance(results_of(frame))
    (curves,) = chosen_curves(_of_one_problem(results), x, by, options=("x", "by"), y=y)
    chart = column_chart(curves)
    solvers = [*results.solver.unique(), *chart.data.solver.unique()]
    styles = styles_for(solvers)
    return _plotted(chart, frame, curves.problem, styles, ax)


def plot_profile(frame: pd.DataFrame, *, ax: Axes | None = None, focus: str | None = None) -> Axes:
    """Plot how often each solver is within some factor of the best one, and return the axes.

    This is the performance profile of the objectives. A solver's seeds are averaged first, and a
    failure is within no factor. It shows the frame's first population, which the subtitle names,
    with a panel for each direction.

    Args:
        frame: The rows of one problem, from `bench.run` or `bench.load`.
        ax: The matplotlib axes to draw on. By default, a new pyplot figure is made.
        focus: A solver that is to stand out, also in grey print.

    Raises:
        InputError: The frame has several problems, or fewer than two solvers to compare.

    >>> import bench
    >>> instances = [dict(family="random", set=dict(rings=2, calls=5))]
    >>> suite = dict(problems=["medp"], solvers=["first-fit", "shortest-first"], figures=[])
    >>> frame = bench.run(suite | dict(instances=instances), out="runs/profile")
    >>> plot_profile(frame).get_xlabel()
    'factor from the best'
    """
    results = _of_one_problem(by_instance(rows_of(frame)))
    problem = Problem(results.problem.iloc[0])
    styles = styles_for(results.solver.unique())
    leader = results.sort_values("exact", kind="stable").solver.iloc[0]
    if focus is not None:
        with located("focus"):
            leader = find_solver(results, focus)
        results = results[results.instance.isin(results.instance[results.solver == leader])]
        styles = with_focus(styles, leader)

    main = main_population(results[results.solver.isin([leader, *rivals_of(leader, results)])])
    for chart in profile_chart(problem, main.population, main.tried):
        return _plotted(chart, frame, problem, styles, ax)
    raise InputError("a profile needs two solvers on the same instances, apart from witnesses")


def _of_one_problem(results: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the frame's one problem. An exact solver may have others beside it."""
    inexact = results[~results.exact]
    problems = list((results if inexact.empty else inexact).problem.unique())
    if len(problems) > 1:
        raise InputError(
            f"the frame has the problems {', '.join(problems)}; choose one, as "
            f"frame[frame.problem == {problems[0]!r}] does"
        )
    return results[results.problem == str(problems[0])]


def _plotted(
    chart: Chart, frame: pd.DataFrame, problem: str, styles: Styles, ax: Axes | None
) -> Axes:
    remark = selection_remark(frame, problem, list(chart.data.solver.unique()))
    if remark:
        brief = f"selected rows of {chart.brief or chart.population}"
        chart = replace(chart, population=f"{remark} {chart.population}", brief=brief)
    with _drawing_on(ax, size_for(chart)) as axes:
        draw_chart(chart, styles, axes)
    return axes


@contextmanager
def _drawing_on(ax: Axes | None, inches: tuple[float, float]) -> Iterator[Axes]:
    """Give these axes, or those of a new figure of this size, with the user's own style."""
    if ax is None:
        import matplotlib.pyplot as plt

        # This stays outside the block below, which would undo what a notebook's backend sets up
        # with its first figure.
        _, ax = plt.subplots(figsize=inches, layout="constrained")
    if not isinstance(ax, Axes):
        raise InputError(f"ax: {shown(ax)} is not one matplotlib Axes; give one, such as axes[0]")
    # A $ or an underscore in a user's name is text.
    with mpl.rc_context({"text.parse_math": False, "text.usetex": False}):
        yield ax
