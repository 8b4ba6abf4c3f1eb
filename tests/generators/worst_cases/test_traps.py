"""The theorems of docs/tightness.md on given paths, at the sizes that are quick."""

import hashlib
import re

import pytest

from generators import generate
from generators.formats.instance_file import instance_lines
from generators.worst_cases import (
    greedy_ratio_trap,
    greedy_trap_8l,
    needs_6l,
    pack_greedy_trap,
    pack_greedy_trap_7l,
)
from solvers import InputError
from tests.support.instances import solved
from tests.support.witnesses import greedy_colors_at_root, is_coloring, load_of, met_by_each


def assert_greedy_takes(instance, colors, load):
    assert load_of(instance) == load
    assert greedy_colors_at_root(instance) == colors
    assert solved(instance, "pcwpp", "greedy-coloring").objective == colors


@pytest.mark.parametrize("load", [2, 6, 16])
def test_the_undirected_trap_costs_4l_minus_1_colors(load):
    assert_greedy_takes(generate("greedy-trap", load=load), 4 * load - 1, load)


@pytest.mark.parametrize("load", [2, 4])
def test_the_bidirected_trap_costs_7l_minus_2_colors(load):
    instance = generate("greedy-trap", direction="bidirected", load=load)
    assert_greedy_takes(instance, 7 * load - 2, load)


@pytest.mark.parametrize(
    ("direction", "load", "digest"),
    [
        ("undirected", 2, "b99e3bce552e36fe"),
        ("undirected", 8, "b58df170729ba921"),
        ("bidirected", 2, "e151ff81ccf0c6e3"),
        ("bidirected", 4, "74bb7d3dd0e3660a"),
    ],
)
def test_the_trap_makes_the_files_that_it_made_when_released(direction, load, digest):
    text = "".join(instance_lines(generate("greedy-trap", direction=direction, load=load)))
    assert hashlib.sha256(text.encode()).hexdigest().startswith(digest)


@pytest.mark.parametrize(("load", "calls"), [(2, 100), (4, 1321), (6, 4451)])
def test_the_8l_trap_costs_8l_minus_4_colors(load, calls):
    instance = generate("greedy-trap-8L", load=load)
    assert instance.bidirected
    assert len(instance.calls) == calls
    assert_greedy_takes(instance, 8 * load - 4, load)


@pytest.mark.parametrize("load", [2, 6])
def test_all_3l_paths_meet(load):
    instance = generate("needs-3L", copies=load // 2)
    calls = 3 * load
    assert load_of(instance) == load
    assert [len(others) for others in met_by_each(instance)] == [calls - 1] * calls


@pytest.mark.parametrize("load", range(2, 21, 2))
def test_all_6l_minus_6_paths_meet(load):
    instance = generate("needs-6L", load=load)
    calls = 6 * load - 6
    assert instance.bidirected
    assert load_of(instance) == load
    assert [len(others) for others in met_by_each(instance)] == [calls - 1] * calls
    assert instance.known == {"pcwpp": calls, "medpwpp": 1}


@pytest.mark.parametrize(
    ("direction", "optimum", "colors"),
    [
        *[("undirected", k, 4 * k - 4) for k in range(2, 9)],
        *[("bidirected", k, 8 * k - 10) for k in (3, 4)],
    ],
)
def test_the_ratio_trap_costs_4k_minus_4_or_8k_minus_10_colors(direction, optimum, colors):
    instance = generate("greedy-ratio-trap", direction=direction, optimum=optimum)
    assert_greedy_takes(instance, colors, load=optimum)  # and no colouring beats the load
    best = instance.meta["optimal_colors"]
    assert is_coloring(instance, best)
    assert len(set(best)) == instance.known["pcwpp"] == optimum


@pytest.mark.parametrize("family", ["greedy-trap", "greedy-trap-8L", "needs-6L"])
def test_an_odd_load_is_refused(family):
    with pytest.raises(InputError, match="load: 3 is odd; use an even number"):
        generate(family, load=3)


def test_sizes_outside_a_construction_are_refused():
    with pytest.raises(InputError, match="use 3 or more"):
        generate("greedy-ratio-trap", direction="bidirected", optimum=2)
    with pytest.raises(InputError, match="7 would take 204,755 calls"):
        generate("greedy-ratio-trap", direction="bidirected", optimum=7)
    with pytest.raises(InputError, match="limit of 200,000 calls; use at most 5"):
        generate("greedy-ratio-trap", direction="bidirected", optimum=6, rings="filled")
    with pytest.raises(InputError, match="use at most 12"):
        generate("greedy-trap", direction="bidirected", load=14)


@pytest.mark.parametrize(
    ("family", "module", "size", "values", "settings"),
    [
        ("greedy-trap-8L", greedy_trap_8l, "load", [2, 4], {}),
        ("needs-6L", needs_6l, "load", [2, 8], {}),
        ("greedy-ratio-trap", greedy_ratio_trap, "optimum", [2, 3, 7], {}),
        ("greedy-ratio-trap", greedy_ratio_trap, "optimum", [3, 4], {"direction": "bidirected"}),
        ("pack-greedy-trap", pack_greedy_trap, "optimum", [2, 3, 6], {}),
        ("pack-greedy-trap", pack_greedy_trap, "optimum", [2, 3, 4], {"direction": "bidirected"}),
        ("pack-greedy-trap-7L", pack_greedy_trap_7l, "optimum", [3, 4], {}),
    ],
)
def test_too_large_a_size_is_refused_with_its_true_number_of_calls(
    monkeypatch, family, module, size, values, settings
):
    with pytest.raises(InputError) as refusal:
        generate(family, **settings, **{size: 1000})
    assert re.search(rf"{size}: 1000 would take [\d,]{{5,}} calls", str(refusal.value))

    foreseen = []

    def note_the_calls(name, value, calls, *limit, **remark):
        foreseen.append(calls)

    monkeypatch.setattr(module, "refuse_too_many_calls", note_the_calls)
    built = [len(generate(family, **settings, **{size: value}).calls) for value in values]
    assert foreseen == built
