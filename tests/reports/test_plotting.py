"""The pictures that a caller in Python draws."""

from functools import partial

import matplotlib as mpl
import matplotlib.pyplot as plt
import pandas as pd
import pytest
from matplotlib.figure import Figure

import bench
import reports
from bench.verifier import InvalidSolutionError
from solvers import InputError, Solution
from tests.support.legibility import assert_legible


@pytest.fixture(scope="module")
def frame(tmp_path_factory):
    suite = {
        "problems": ["medpwpp"],
        "solvers": ["first-fit", "exact"],
        "certify": 0,
        "figures": [],
        "repetitions": 2,
        "instances": [{"family": "random", "set": {"rings": [2, 4], "calls": [8, 16]}}],
    }
    return bench.run(suite, out=tmp_path_factory.mktemp("run"), jobs=1)


def plotted(frame, x="rings", **options):
    axes = Figure().subplots()
    assert reports.plot_ratios(frame, x, ax=axes, **options) is axes
    return axes


def words_of(axes):
    texts = [axes.get_title(), axes.get_xlabel(), *(text.get_text() for text in axes.texts)]
    return " ".join(" ".join(texts).split())


def heights_of(axes):
    (line,) = (line for line in axes.lines if line.get_label() == "first-fit")
    return list(line.get_ydata())


def test_the_line_is_the_mean_and_the_subtitle_says_what_is_pooled(frame):
    axes = plotted(frame)
    means = frame[frame.solver == "first-fit"].groupby("rings").ratio_high.mean()
    assert means.max() > 1
    assert heights_of(axes) == pytest.approx(means.tolist())
    assert "Pooled in the same shares at each point: calls (8, 16)." in words_of(axes)
    assert "selection" not in words_of(axes)


def test_a_filtered_frame_is_described_as_it_is_now(frame):
    fixed = words_of(plotted(frame[frame.calls == 8]))
    assert "Held fixed: calls=8." in fixed
    assert "Drawn from a selection: 4 of the run's 8 rows" in fixed

    diagonal = words_of(plotted(frame[frame.calls == 4 * frame.rings]))
    assert "not varied alone rings, together with calls" in diagonal

    # Only 8 calls are left at both numbers of rings, so only those can be compared.
    corner = plotted(frame[(frame.calls == 8) | (frame.rings == 4)])
    assert heights_of(corner) == heights_of(plotted(frame[frame.calls == 8]))


def test_a_frame_that_was_saved_before_the_latest_columns_still_plots(frame):
    older = frame.drop(columns=["late_seconds", "added"])
    assert heights_of(plotted(older)) == heights_of(plotted(frame))


def test_joined_runs_count_no_row_twice(frame):
    with pytest.raises(InputError, match="two rows of first-fit"):
        plotted(pd.concat([frame, frame]))
    renamed = frame.assign(solver=frame.solver.replace("first-fit", "$copy"))
    axes = plotted(pd.concat([frame, renamed]))
    assert [text.get_text() for text in axes.get_legend().texts] == ["$copy", "first-fit"]
    assert heights_of(axes) == heights_of(plotted(frame))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", ["none", "tight", "constrained"])
def test_panels_and_subtitle_stay_inside_the_users_figure(frame, layout):
    figure = Figure(layout=layout)
    axes = reports.plot_ratios(frame, "rings", by="calls", ax=figure.subplots())
    figure.draw_without_rendering()
    titles = {panel.get_title() for panel in axes.child_axes}
    assert titles == {"undirected, calls = 8", "undirected, calls = 16"}
    for artist in (axes.title, *axes.texts, axes.get_legend(), *axes.child_axes):
        box = artist.get_window_extent()
        assert figure.bbox.contains(*box.min)
        assert figure.bbox.contains(*box.max)


@pytest.mark.parametrize(
    ("change", "options", "complaint"),
    [
        (lambda frame: frame, {"x": "ring"}, r"x: unknown column 'ring'.*\(rings, calls\)"),
        (lambda frame: frame, {"by": "rings"}, "by: rings is on the axis already"),
        (lambda frame: frame[frame.rings == 2], {}, "nothing to draw"),
        (lambda frame: frame[frame.exact], {}, "nothing to draw"),
        (lambda frame: frame[:0], {}, "no rows"),
        (lambda frame: frame.drop(columns="set.calls"), {}, "no column 'set.calls'"),
        (lambda frame: pd.concat([frame, frame.assign(problem="medp")]), {}, "choose one"),
        (lambda frame: "runs/mine", {}, "no DataFrame"),
    ],
)
def test_what_cannot_be_plotted_is_told_why(frame, change, options, complaint):
    with pytest.raises(InputError, match=complaint):
        plotted(change(frame), **options)


def test_only_a_valid_solution_is_drawn(frame):
    instance = bench.instance_of(frame.iloc[0])
    axes = Figure().subplots()
    assert reports.draw(instance, bench.solution_of(frame.iloc[0]), ax=axes) is axes
    assert "medpwpp by first-fit" in words_of(axes)
    with pytest.raises(InvalidSolutionError):
        reports.draw(instance, Solution("pc", []))
    with pytest.raises(InputError, match="not one matplotlib Axes"):
        reports.draw(instance, ax=Figure().subplots(2))


def test_two_solutions_are_drawn_side_by_side(frame):
    instance = bench.instance_of(frame.iloc[0])
    solution = bench.solution_of(frame.iloc[0])
    nothing = Solution(solution.problem, [], solver="nobody")
    axes = reports.draw(instance, solution, against=nothing, ax=Figure().subplots())
    left, right = axes.child_axes
    assert ("first-fit: " in words_of(left), "nobody: 0 of" in words_of(right)) == (True, True)
    assert f"differ in {len(solution.calls)} of" in words_of(axes)
    with pytest.raises(InputError, match="same problem"):
        reports.draw(instance, solution, against=Solution("pc", []))
    with pytest.raises(InputError, match="give the first"):
        reports.draw(instance, against=solution)
    with pytest.raises(InvalidSolutionError):
        reports.draw(instance, solution, against=Solution(solution.problem, [], objective=1))


def test_plotting_follows_the_users_settings_and_changes_none(frame):
    plt.switch_backend("agg")
    with mpl.rc_context({"axes.facecolor": "yellow", "text.parse_math": True}):
        before = dict(mpl.rcParams)
        axes = reports.plot_ratios(frame, "rings")
        reports.draw(bench.instance_of(frame.iloc[0]))
        assert dict(mpl.rcParams) == before
    plt.close("all")
    assert axes.get_facecolor() == mpl.colors.to_rgba("yellow")


def test_times_are_medians_and_exact_solvers_have_them_too(frame):
    axes = plotted(frame, y="seconds")
    medians = frame[frame.solver == "first-fit"].groupby("rings").seconds.median()
    assert heights_of(axes) == pytest.approx(medians.clip(lower=1e-5).tolist())
    assert [text.get_text() for text in axes.get_legend().texts] == ["exact", "first-fit"]
    assert (axes.get_ylabel(), axes.get_yscale()) == ("median seconds", "log")
    with pytest.raises(InputError, match="y: 'time' cannot be drawn"):
        plotted(frame, y="time")


def test_a_profile_has_the_share_of_instances_within_each_factor(frame):
    axes = reports.plot_profile(frame, ax=Figure().subplots())
    ratios = frame.ratio_high[frame.solver == "first-fit"]
    (line,) = (line for line in axes.lines if line.get_label() == "first-fit")
    for factor, share in line.get_xydata():
        assert share == (ratios <= factor + 1e-9).mean()
    with pytest.raises(InputError, match="needs two solvers"):
        reports.plot_profile(frame[frame.exact])
    with pytest.raises(InputError, match="focus: unknown solver 'first'"):
        reports.plot_profile(frame, focus="first")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", ["none", "tight", "constrained"])
@pytest.mark.parametrize(
    "plot",
    [
        reports.plot_profile,
        partial(reports.plot_ratios, x="rings"),
        partial(reports.plot_ratios, x="rings", y="seconds"),
    ],
)
def test_small_axes_stay_legible_and_name_their_population(frame, layout, plot):
    own = frame[~frame.exact]
    rivals = [own.assign(solver=name) for name in ("best-fit-decreasing", "mine[p=0.2]", "dsatur")]
    one_way = pd.concat([frame, *rivals])
    other_way = one_way.assign(direction="bidirected", instance=one_way.instance + "b")
    figure = Figure(figsize=(3.3, 2.3), layout=layout)
    axes = plot(pd.concat([one_way, other_way]), ax=figure.subplots())
    assert_legible(figure)
    assert "medpwpp, random" in words_of(axes)
    for panel in axes.child_axes:
        assert min(panel.bbox.size / figure.dpi) > 0.9
