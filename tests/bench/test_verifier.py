import ast
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from bench import verifier
from bench.verifier import InvalidSolutionError, Verified, verify
from solvers import Call, Instance, Network, ServedCall, Solution

LINKS = ["ab", "bc", "cd", "da"]
CALLS = [Call("a", "c", 2.5, list("abc"), 0), Call("c", "b", 4, list("cb"), 1)]


def instance(direction="undirected"):
    network = Network(map(tuple, LINKS))
    return Instance(network, CALLS, direction, wavelengths=2, faults=[("a", "b")])


def solution(problem, *calls, **claims):
    return Solution(
        problem, [ServedCall(i, list(path), color) for i, path, color in calls], **claims
    )


FIRST, SECOND = (0, "abc", 0), (1, "cb", 1)


@pytest.mark.parametrize(
    ("given", "objective", "load"),
    [
        (solution("pp", (0, "abc", None), (1, "cb", None)), 2, 2),
        (solution("pc", (0, "adc", 7), (1, "bc", 7)), 1, 1),
        (solution("pcwpp", FIRST, (1, "cb", 10**30)), 2, 2),
        (solution("medp"), 0, 0),
        (solution("medpwpp", FIRST, SECOND), 2, 2),
        (solution("mwedp", FIRST, SECOND, objective=Fraction(13, 2), bound=7), 6.5, 2),
        (solution("or", (0, "adc", 0), (1, "cb", None)), 2, 1),
        (solution("owr", SECOND), 4, 1),
    ],
)
def test_valid_solutions_are_measured(given, objective, load):
    assert verify(instance(), given) == Verified(objective, load)


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        (solution("pc", FIRST), "call 1 is not served"),
        (solution("pp", SECOND), "call 0 is not served"),
        (solution("medp", FIRST, (0, "adc", 0)), "call 0 is served twice"),
        (solution("medp", (2, "abc", 0)), "call 2 is not in the instance"),
        (solution("medp", (-1, "cb", 0)), "call -1 is not in the instance"),
        (solution("medp", (0, "ab", 0)), "has no path from 'a' to 'c'"),
        (solution("medp", (0, "bc", 0)), "has no path from 'a' to 'c'"),
        (solution("medp", (0, "", 0)), "has no path from 'a' to 'c'"),
        (solution("medp", (0, "ac", 0)), "no link joins"),
        (solution("medp", (0, "axc", 0)), "no link joins"),
        (solution("pp", (0, "abadc", 0), SECOND), "visits a node twice"),
        (solution("medpwpp", (0, "adc", 0)), "leaves its given path"),
        (solution("pcwpp", (0, "adc", 0), SECOND), "leaves its given path"),
        (solution("pc", FIRST, (1, "cb", 0)), "calls 0 and 1 share a colour and the edge between"),
        (solution("medp", FIRST, (1, "cb", 0)), "share a colour"),
        (solution("pc", FIRST, (1, "cb", None)), "has no colour"),
        (solution("medp", (1, "cb", None)), "has no colour"),
        (solution("pc", FIRST, (1, "cb", -1)), "negative colour"),
        (solution("medp", (1, "cb", 2)), "the last is 1"),
        (solution("or", FIRST), "uses the faulty link"),
        (solution("or", (1, "cb", 0)), "changes its colour"),
        (solution("medp", FIRST, objective=2), "the objective is 1, not 2"),
        (solution("mwedp", FIRST, objective=Fraction("2.500001")), "the objective is 2.5"),
        (solution("medp", FIRST, load=2), "the load is 1, not 2"),
        (solution("medp", FIRST, SECOND, bound=1), "contradict"),
        (solution("pc", FIRST, SECOND, bound=3), "contradict"),
        (solution("medp", FIRST, status="optimal", bound=2), "the status is optimal"),
        (solution("tsp"), "no problem"),
    ],
)
def test_each_kind_of_corruption_is_rejected(given, fault):
    with pytest.raises(InvalidSolutionError, match=fault):
        verify(instance(), given)


def test_opposite_directions_are_different_edges_only_when_bidirected():
    opposite = solution("pc", FIRST, (1, "cb", 0))
    assert verify(instance("bidirected"), opposite) == Verified(1, 1)
    backwards = replace(opposite, calls=[ServedCall(1, ["b", "c"], 0)])
    with pytest.raises(InvalidSolutionError, match="has no path from 'c' to 'b'"):
        verify(instance("bidirected"), backwards)
    with pytest.raises(InvalidSolutionError, match="the edge from 'a' to 'b'"):
        verify(instance("bidirected"), solution("pc", FIRST, (1, "cdab", 0)))


def test_the_verifier_runs_no_code_of_the_project():
    statements = ast.parse(Path(verifier.__file__).read_text("utf-8")).body
    imported = {node.module for node in statements if isinstance(node, ast.ImportFrom)}
    assert not {name.partition(".")[0] for name in imported} & {"solvers", "generators", "bench"}
