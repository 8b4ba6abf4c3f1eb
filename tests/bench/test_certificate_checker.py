"""No certificate, however it is changed, passes for a bound beyond the true optimum."""

import ast
import copy
import json
import math
import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest

from bench import certificate_checker
from bench.certificate_checker import FalseCertificateError, UnreadableError, check, parse_json
from bench.workers.certifying import certify
from generators import generate, read_instance, write_instance
from generators.formats.instance_file import instance_lines
from generators.records import FILES
from solvers import Call, Instance, Network
from solvers.model import Problem
from tests.support import brute_force
from tests.support.instances import DIRECTIONS, case, random_instance, ring_links, solved

FILE = Path(certificate_checker.__file__)


def document(instance):
    return parse_json("".join(instance_lines(instance)))


def accepted(instance_document, claim):
    try:
        check(instance_document, json.dumps(claim))
    except (FalseCertificateError, UnreadableError):
        return False
    return True


def small(seed, problem, direction):
    if problem.recovers:
        faults = "any-links" if seed % 2 else "one-per-ring"
        shape = {"rings": 2, "max_size": 4, "wavelengths": 1 + seed % 3, "faults": faults}
        whole = generate("recovery", seed, direction=direction, **shape)
        return Instance(whole.network, list(whole.calls)[:9], direction, faults=whole.faults)
    wavelengths = 2 if seed % 3 == 2 else 1
    return random_instance(seed, direction, calls=8, blocks=4, wavelengths=wavelengths)


def certificate_of(instance, problem):
    """Return the true optimum, the bound that gets certified, and its certificate."""
    best = Fraction(brute_force.optimum(instance, problem))
    found = certify(instance, problem, best, 10)
    return best, found.bound, json.loads(found.text)


def barely_false_bound(best, problem):
    step = Fraction(1, 1000)
    bound = best - step if problem.maximises else best + step
    return bound.as_integer_ratio()


def places(value):
    """Yield (list or dictionary, key) for everything inside `value`, at any depth."""
    keys = range(len(value)) if isinstance(value, list) else value
    for key in keys:
        yield value, key
        if isinstance(value[key], list | dict):
            yield from places(value[key])


def mutated(claim, rng, calls):
    """Return the certificate with up to four random changes to its lemmas and its proof."""
    claim = copy.deepcopy(claim)
    for _ in range(rng.randint(1, 4)):
        holder, key = rng.choice(list(places({"a": claim["lemmas"], "b": claim["proof"]})))
        old = holder[key]
        if isinstance(old, bool):
            holder[key] = not old
        elif isinstance(old, int):
            holder[key] = rng.choice([0, 1, old - 1, old + 1, 2 * old, -old, rng.randrange(9)])
        elif isinstance(old, list) and old and rng.random() < 0.7:
            change = rng.choice(["shorten", "reverse", "repeat"])
            if change == "shorten":
                old.pop()
            elif change == "reverse":
                old.reverse()
            else:
                old.append(rng.choice(old))
        else:
            # Rest the whole proof on a lemma about random calls.
            members = rng.sample(range(calls), rng.randint(1, calls))
            claim["lemmas"].append({rng.choice(["clique", "uncolorable"]): members})
            claim["proof"] = [copy.deepcopy(LEAF) | {"lemmas": [[len(claim["lemmas"]) - 1, 1]]}]
    return claim


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("problem", Problem)
def test_optima_are_certified_and_no_changed_certificate_shows_more(problem, direction):
    rng = random.Random(0)
    previous_claim = None
    for seed in range(12):
        instance = small(seed, problem, direction)
        best, bound, claim = certificate_of(instance, problem)
        assert bound == best

        file = document(instance)
        false_bound = {"bound": barely_false_bound(best, problem)}
        assert not accepted(file, claim | false_bound)
        if previous_claim:
            assert not accepted(file, previous_claim | false_bound)
        for _ in range(15):
            assert not accepted(file, mutated(claim, rng, len(instance.calls)) | false_bound)
        previous_claim = claim


@pytest.mark.parametrize("problem", ["mwedp", "mwedpwpp"])
def test_other_weights_and_more_wavelengths_void_a_certificate(problem):
    for seed in range(15):
        instance = random_instance(seed, DIRECTIONS[seed % 2], calls=7)
        best, _, claim = certificate_of(instance, Problem(problem))
        heavier = [replace(c, weight=c.weight + i % 3 / 10) for i, c in enumerate(instance.calls)]
        for calls, wavelengths in ((heavier, 1), (instance.calls, 2)):
            other = Instance(instance.network, calls, instance.direction, wavelengths=wavelengths)
            other_best, bound, _ = certificate_of(other, Problem(problem))
            assert bound == other_best
            assert other_best == best or not accepted(document(other), claim)


@pytest.mark.parametrize("problem", ["mwedp", "mwedpwpp"])
@pytest.mark.parametrize("base", [10**9, 10**17, 10**25])
def test_weights_past_floating_point_give_a_true_bound(problem, base):
    for seed in range(8):
        plain = random_instance(seed, DIRECTIONS[seed % 2], calls=7)
        calls = [replace(call, weight=base + call.weight) for call in plain.calls]
        instance = Instance(plain.network, calls, plain.direction)
        best, bound, _ = certificate_of(instance, Problem(problem))
        assert best <= bound <= best + base // 10**6
        assert solved(instance, problem).bound == best


TRIANGLE = Instance(Network(("o", x) for x in "abc"), [Call(*p) for p in ("ab", "bc", "ca")])
LEAF = {"scale": 1, "edges": [], "lemmas": [], "branches": []}
ALL = [[0, 1], [1, 1], [2, 1]]
HALVED = LEAF | {"scale": 2, "edges": [[link, 0, 0, 1] for link in range(3)]}
BY_LEMMA = [LEAF | {"lemmas": [[0, 1]]}]
PER_COLOR = {"terms": ALL, "bound": 1, "per_color": True, "proof": [HALVED]}
BRANCHES = [
    {"branch": [[0, 1]], "at": 0},
    LEAF | {"edges": [[2, 0, 0, 1]], "branches": [1]},
    LEAF | {"edges": [[0, 0, 0, 1], [1, 0, 0, 1]], "branches": [1]},
]


@pytest.mark.parametrize(
    ("problem", "bound", "lemmas", "proof", "is_true"),
    [
        ("medp", 1, [], [HALVED], True),
        ("medp", 1, [], BRANCHES, True),
        ("medp", 1, [], BRANCHES[:2], False),
        ("medp", 1, [], [*BRANCHES, BRANCHES[2]], False),
        ("medp", 0, [], [], False),
        ("medp", 0, [], [LEAF | {"scale": 0}], False),
        ("medp", 0, [], [LEAF | {"edges": [[9, 0, 0, -9]]}], False),
        ("medp", 0, [PER_COLOR | {"bound": 0, "proof": BY_LEMMA}], BY_LEMMA, False),
        ("pc", 3, [{"clique": [0, 1, 2]}], BY_LEMMA, True),
        ("pc", 3, [{"uncolorable": [0, 1, 2]}], BY_LEMMA, True),
        ("pc", 3, [PER_COLOR], BY_LEMMA, True),
        ("pc", 4, [{"clique": [0, 1, 2, 0]}], BY_LEMMA, False),
        ("pc", 4, [{"uncolorable": [0, 1, 2, 0]}], BY_LEMMA, False),
        ("pc", 4, [{"uncolorable": []}], BY_LEMMA, False),
        # The load is 2, so no argument about colours may count for it.
        ("pp", 3, [{"clique": [0, 1, 2]}], BY_LEMMA, False),
        ("pp", 3, [{"uncolorable": [0, 1, 2]}], BY_LEMMA, False),
        ("pp", 3, [PER_COLOR], BY_LEMMA, False),
    ],
)
def test_each_step_on_three_paths_that_all_meet(problem, bound, lemmas, proof, is_true):
    claim = {"format": 1, "problem": problem, "bound": [bound, 1], "lemmas": lemmas, "proof": proof}
    assert accepted(document(TRIANGLE), claim) == is_true


def test_a_term_with_two_links_is_not_taken_for_zero():
    lemma = {"terms": [[0, 0, 1, 1]], "bound": 0, "per_color": False, "proof": [LEAF]}
    claim = {"format": 1, "problem": "medp", "bound": [3, 1], "lemmas": [lemma], "proof": [LEAF]}
    with pytest.raises(UnreadableError, match="damaged"):
        check(document(TRIANGLE), json.dumps(claim))


def test_a_search_past_its_limits_is_given_up():
    many = Instance(TRIANGLE.network, [Call("a", "b")] * 201)
    claim = {"format": 1, "problem": "pc", "bound": [2, 1], "proof": BY_LEMMA}
    allowed = json.dumps(claim | {"lemmas": [{"uncolorable": list(range(200))}]})
    too_many = json.dumps(claim | {"lemmas": [{"uncolorable": list(range(201))}]})
    assert check(document(many), allowed) == ("pc", 2)
    with pytest.raises(UnreadableError, match="too long"):
        check(document(many), too_many)
    with pytest.raises(UnreadableError, match="too long"):
        check(document(many), allowed, most_work=1000)


def test_what_holds_for_all_colors_together_is_not_used_for_one():
    # With W = 0 nothing is served, which must not become a fact about a single colour.
    nothing = {"terms": ALL, "bound": 0, "per_color": False, "proof": [HALVED]}
    lemmas = [nothing, nothing | {"per_color": True, "proof": BY_LEMMA}]
    claim = {"format": 1, "problem": "pc", "bound": [1, 1], "lemmas": lemmas, "proof": BY_LEMMA}
    with pytest.raises(FalseCertificateError, match="used for one"):
        check(document(TRIANGLE), json.dumps(claim))


def test_a_search_certifies_what_the_fractional_bound_cannot():
    # The Petersen graph's edges need 4 colours, though 3 suffice in fractions.
    star = Network(("hub", node) for node in range(10))
    calls = [Call(*link) for link in nx.petersen_graph().edges]
    found = certify(Instance(star, calls), Problem.PC, Fraction(4), 10)
    assert (found.bound, "uncolorable" in found.text) == (4, True)


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("size", [8, 12])
def test_all_to_all_loads_are_certified_also_above_every_cut(direction, size):
    shape = {"rings": 1, "min_size": size, "max_size": size, "traffic": "all-to-all"}
    load = size * size // 8
    if direction == "undirected":
        load += 1
    ring = generate("random", direction=direction, **shape)
    assert certify(ring, Problem.PP, Fraction(load), 10).bound == load


def test_an_odd_cycle_of_copies_is_certified_by_prices():
    paths = [[str((start + step) % 5) for step in range(3)] for start in range(5)] * 14
    instance = Instance(Network(ring_links(5)), [Call(p[0], p[-1], path=p) for p in paths])
    assert certify(instance, Problem.PCWPP, Fraction(35), 10).bound == 35


def test_wavelengths_serve_fewer_of_a_clique_than_the_edges_allow():
    instance = Instance(TRIANGLE.network, list(TRIANGLE.calls) * 3, wavelengths=4)
    assert certify(instance, Problem.MEDP, Fraction(4), 10).bound == 4


@pytest.mark.parametrize("problem", Problem)
def test_no_calls_are_certified(problem):
    assert certify(Instance(Network(ring_links(3)), []), problem, Fraction(0), 10).bound == 0


def test_without_time_the_bound_is_weak_and_true():
    instance = generate("random", calls=80)
    for problem, value in (("medp", 1), ("pc", 80)):
        found = certify(instance, Problem(problem), Fraction(value), 1e-9)
        assert found.bound == {"medp": 80, "pc": 28}[problem]  # all calls, and the first cut


@pytest.mark.parametrize("name", FILES)
def test_every_record_has_its_certificate(name):
    instance = parse_json(FILES[name].read_text("utf-8"))
    problem, bound = check(instance, FILES[name].with_suffix(".certificate").read_text())
    assert {problem: bound} == read_instance(FILES[name]).known


SCALARS = [None, True, False, *range(-3, 4), 2**70, -(2**70), 0.5, 1e300, math.nan, math.inf]
TEXTS = ["", "1", "é\0", "proof"]
KEYS = [*LEAF, "branch", "clique"]


def random_json(rng, depth=2):
    kind = rng.choice(["scalar", "text", "list", "object"])
    if kind == "text":
        return rng.choice(TEXTS)
    if kind == "scalar" or depth == 0:
        return rng.choice(SCALARS)
    items = [random_json(rng, depth - 1) for _ in range(rng.randint(0, 4))]
    if kind == "list":
        return items
    return {rng.choice(KEYS): item for item in items}


def damaged_texts(claim, rng):
    """Yield the certificate cut off at each character, without it, and with junk in each place."""
    text = json.dumps(claim)
    for position in range(len(text)):
        yield text[:position]
        yield text[:position] + text[position + 1 :]
    for holder, key in list(places(claim)):
        intact = holder[key]
        for _ in range(10):
            holder[key] = random_json(rng)
            yield json.dumps(claim)
        holder[key] = intact


def test_a_damaged_file_raises_only_the_two_errors():
    lemmas = [PER_COLOR, {"clique": [0, 1]}]
    claim = {"format": 1, "problem": "medp", "bound": [1, 1], "lemmas": lemmas, "proof": BRANCHES}
    file = document(TRIANGLE)
    assert accepted(file, claim)
    for text in damaged_texts(copy.deepcopy(claim), random.Random(0)):
        try:
            _, bound = check(file, text)
        except (FalseCertificateError, UnreadableError):
            continue
        assert bound >= 1, text


@pytest.mark.parametrize(
    ("piece", "times", "message"),
    [
        ("[", 100_000, "damaged"),
        ("9", 5000, "digits"),
        (" ", 50 * 2**20 + 1, "larger"),
        ('{"format": 2}', 1, "format"),
    ],
)
def test_an_oversized_or_newer_file_is_refused(piece, times, message):
    with pytest.raises(UnreadableError, match=message):
        check(document(TRIANGLE), piece * times)


def test_the_checker_runs_alone_on_the_standard_library(tmp_path):
    nodes = list(ast.walk(ast.parse(FILE.read_bytes())))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    assert {name.partition(".")[0] for name in imported} <= sys.stdlib_module_names
    instance = case("needs-3L")
    write_instance(instance, tmp_path / "i.json")
    (tmp_path / "alone.py").write_bytes(FILE.read_bytes())
    text = certify(instance, Problem.PCWPP, Fraction(6), 10).text
    for content, code in ((text, 0), (text.replace("[6,1]", "[7,1]"), 1), (text[:-9], 2)):
        (tmp_path / "c.json").write_text(content)
        command = [sys.executable, "-I", "-S", "alone.py", "i.json", "c.json"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == code
        assert ("better than 6" in done.stdout) == (code == 0)
