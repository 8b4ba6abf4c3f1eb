"""Every statement of an explanation is true, and the simplest reason is preferred."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest

from bench import certificate_checker
from bench.explaining.explanation import explain
from bench.verifier import InvalidSolutionError, verify
from generators import generate, write_instance
from solvers import Call, InputError, Instance, Network, ServedCall, Solution
from solvers.model import Problem
from tests.bench.explaining.recounting import Recount
from tests.support import brute_force
from tests.support.instances import DIRECTIONS, case, random_instance, ring_links, solved

RING = Network([("Nord", "Ost"), ("Ost", "Süd"), ("Süd", "West"), ("West", "Nord")])
THIRTEEN = Instance(RING, [Call("Ost", "West")] * 13)


def recounted(instance, solution, best=None, **options):
    """Return the statements by kind, once each has been recomputed from its JSON."""
    best = best or solution
    data = json.loads(json.dumps(explain(instance, solution, best, **options).as_dict()))
    recount = Recount(instance, solution, best)
    for statement in data["statements"]:
        recount.check(statement)
    kinds = {statement["kind"]: statement for statement in data["statements"]}
    assert (data["value"], data["best"]) == (solution.objective, best.objective)
    assert data["reaches_best"] == (data["bound"] == best.objective) == ("search" not in kinds)
    return kinds


def algorithm_for(problem):
    if problem.recovers:
        return "color-class"
    if problem in (Problem.PC, Problem.MEDP):
        return "cut-one-link"
    return "first-fit"


def shortest_routes(instance):
    graph = instance.network.to_networkx()
    paths = [nx.shortest_path(graph, call.source, call.target) for call in instance.calls]
    solution = Solution("pp", [ServedCall(index, path) for index, path in enumerate(paths)])
    return replace(solution, objective=int(verify(instance, solution).objective))


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("problem", Problem)
def test_every_statement_can_be_recomputed(problem, direction):
    kinds = set()
    for seed in range(10):
        if problem.recovers:
            shape = {"rings": 3, "wavelengths": 1 + seed % 2, "faults": "any-links"}
            instance = generate("recovery", seed, direction=direction, **shape)
        else:
            instance = random_instance(seed, direction, calls=20, wavelengths=1 + seed % 2)
        best = solved(instance, problem)
        kinds |= recounted(instance, best).keys()
        if problem is Problem.PP:
            kinds |= recounted(instance, shortest_routes(instance), best).keys()
        else:
            rough = solved(instance, problem, algorithm_for(problem))
            kinds |= recounted(instance, rough, best).keys()
    assert kinds >= ({"comparison", "rejected"} if problem.maximises else {"comparison", "link"})


def test_a_cut_is_named_in_the_words_of_the_network():
    cut = recounted(THIRTEEN, solved(THIRTEEN, "pc"))["cut"]
    assert cut["text"].startswith("7 colours are needed: 13 calls must cross ")
    assert cut["text"].endswith(", so one of the two carries at least 7.")


def test_cutting_a_link_is_seen_as_detours():
    kinds = recounted(THIRTEEN, solved(THIRTEEN, "pc", "cut-one-link"), solved(THIRTEEN, "pc"))
    assert kinds["comparison"]["text"] == (
        "This solution has 13 colours, and the optimum has 7 colours: a ratio of 1.857."
    )
    assert kinds["detours"]["unused"] is not None


def test_a_link_is_preferred_to_a_cut_and_a_clique_to_nothing():
    tail = Instance(
        Network([*RING.links, ("Ost", "x")]), [Call("x", "Ost")] * 7 + [*THIRTEEN.calls]
    )
    assert set(recounted(tail, solved(tail, "pc"))) == {"link"}
    assert set(recounted(case("needs-3L"), solved(case("needs-3L"), "pcwpp"))) == {"clique"}


def test_calls_that_cross_on_a_ring_meet_on_any_routes():
    instance = Instance(Network(ring_links(8)), [Call(node, node + 4) for node in range(4)])
    assert recounted(instance, solved(instance, "pc", "first-fit"))["clique"]["bound"] == 4
    assert recounted(instance, solved(instance, "medp"))["cover"]["groups"] != []


@pytest.mark.parametrize(("copies", "colors"), [(1, 3), (3, 8)])
def test_an_odd_cycle(copies, colors):
    paths = [[str((start + step) % 5) for step in range(3)] for start in range(5)] * copies
    instance = Instance(Network(ring_links(5)), [Call(p[0], p[-1], path=p) for p in paths])
    assert recounted(instance, solved(instance, "pcwpp"))["odd cycle"]["bound"] == colors


def test_odd_cycles_get_prices_where_rounding_once_is_not_enough():
    star = Network(("hub", leaf) for leaf in range(10))
    pentagons = nx.disjoint_union(nx.cycle_graph(5), nx.cycle_graph(5))
    instance = Instance(star, [Call(*link) for link in pentagons.edges])
    groups = recounted(instance, solved(instance, "medp"))["cover"]["groups"]
    assert [len(group["parts"]) for group in groups] == [5, 5]


def test_an_optimum_without_a_short_reason_is_said_to_have_none():
    # The Petersen graph's edges need 4 colours, and no clique or odd cycle shows more than 3.
    star = Network(("hub", node) for node in range(10))
    instance = Instance(star, [Call(*link) for link in nx.petersen_graph().edges])
    best = solved(instance, "pc")
    kinds = recounted(instance, best)
    assert "beats 4 colours rests on a search or a longer proof by exact" in kinds["search"]["text"]
    assert kinds["link"]["bound"] == 3

    unproven = replace(best, status="feasible", bound=None)
    text = str(explain(instance, unproven, unproven))
    assert text.startswith("Nothing here shows that no solution beats 4 colours.")
    assert "optim" not in text

    # Whichever solver the solution names, the proof is the one that `explain` has asked for.
    relabelled = replace(best, solver="cut-one-link")
    assert "longer proof by exact" in str(explain(instance, relabelled))

    without_time = explain(instance, relabelled, time_limit=1e-9)
    kinds = [statement.kind for statement in without_time.statements]
    assert kinds[:2] == ["claim", "open"]
    assert "no proof of that was found" in without_time.lines[0]


@pytest.mark.parametrize(("problem", "optimum"), [("pc", 7), ("medp", 2)])
@pytest.mark.parametrize("solver", ["cut-one-link", "exact", ""])
def test_a_false_claim_to_be_optimal_is_refuted(problem, optimum, solver):
    honest = solved(THIRTEEN, problem, "cut-one-link")
    boasting = replace(honest, solver=solver, status="optimal")
    for solution, against in [
        (boasting, None),
        (boasting, boasting),
        (boasting, honest),
        (honest, boasting),
        (boasting, solved(THIRTEEN, problem)),
    ]:
        explanation = explain(THIRTEEN, solution, against)
        assert (explanation.best, explanation.bound) == (optimum, optimum)
        claim, *others = explanation.as_dict()["statements"]
        assert (claim["kind"], claim["refuted"]) == ("claim", True)
        assert claim["text"].startswith("This" if solution is boasting else "The other")
        assert [other["text"] for other in others] == explain(THIRTEEN, honest).lines


def test_a_greedy_choice_is_named_with_the_calls_that_it_blocked():
    line = Network([("a", "b"), ("b", "c")])
    instance = Instance(line, [Call("a", "c", 3), Call("a", "b", 2), Call("b", "c", 2)])
    poor = Solution("mwedp", [ServedCall(0, ["c", "b", "a"], 0)], objective=3)
    kinds = recounted(instance, poor, solved(instance, "mwedp"))
    assert (kinds["blocker"]["call"], kinds["blocker"]["blocked"]) == (0, [1, 2])
    assert explain(instance, poor).best == 4  # Without another solution, it asks `exact`.


def test_wasted_colours_and_free_routes_are_pointed_out():
    instance = Instance(RING, [Call("Ost", "Süd"), Call("West", "Nord")], wavelengths=2)
    first = ServedCall(0, ["Ost", "Süd"], 1)
    wasteful = Solution("pc", [first, ServedCall(1, ["West", "Nord"], 10**30)], objective=2)
    assert "needless colour" in recounted(instance, wasteful, solved(instance, "pc"))
    idle = Solution("medp", [first], objective=1)
    assert recounted(instance, idle, solved(instance, "medp"))["rejected"]["blockers"] == []


@pytest.mark.parametrize("problem", Problem)
def test_no_calls(problem):
    instance = Instance(RING, [])
    assert len(recounted(instance, solved(instance, problem))) == 1


def test_weights_too_far_apart_for_floats_still_get_a_reason():
    instance = Instance(Network([("a", "b")]), [Call("a", "b", w) for w in (1e-30, 0.1, 1e30)])
    explanation = explain(instance, solved(instance, "mwedp"))
    assert explanation.best == explanation.bound == 10**30

    # The light calls compete too, on a link where no heavy one hides them.
    calls = [Call("a", "b", 1e15), *(Call("b", "c", weight) for weight in (1e-9, 2e-9, 3e-9))]
    instance = Instance(Network([("a", "b"), ("b", "c")]), calls)
    assert explain(instance, solved(instance, "mwedp")).bound == 10**15 + Fraction("3e-9")


@pytest.mark.parametrize("problem", ["mwedp", "mwedpwpp"])
def test_prices_reach_the_optimum_with_weights_of_seventeen_digits(problem):
    rng = random.Random(0)
    for seed in range(6):
        plain = random_instance(seed, "bidirected", calls=9)
        calls = [replace(call, weight=rng.random()) for call in plain.calls]
        instance = Instance(plain.network, calls, plain.direction)
        explanation = explain(instance, solved(instance, problem))
        assert explanation.bound == brute_force.optimum(instance, Problem(problem))


@pytest.mark.parametrize("problem", ["pc", "pcwpp", "mwedp"])
def test_without_time_a_large_instance_gets_a_few_short_true_lines(problem):
    instance = generate("random", rings=5, calls=2000, routes="random")
    solution = solved(instance, problem, "first-fit")
    explanation = explain(instance, solution, time_limit=1e-9)
    assert len(explanation.lines) <= 6
    assert len(str(explanation)) < 1500
    assert explanation.best == solution.objective


def test_calls_that_the_program_leaves_out_count_towards_the_bound(monkeypatch):
    monkeypatch.setattr("solvers.proofs.finders.simple_prices._ADMITTED_AT_ONCE", 3)
    for seed in range(4):
        instance = random_instance(seed, "bidirected", calls=20)
        assert "search" not in recounted(instance, solved(instance, "mwedp"))


@pytest.mark.parametrize("problem", ["medp", "mwedpwpp", "owr"])
def test_rough_prices_bound_closely_where_no_program_is_solved_in_time(monkeypatch, problem):
    monkeypatch.setattr("solvers.proofs.finders.edge_prices.MANY_CALLS", 0)
    monkeypatch.setattr("solvers.proofs.finders.simple_prices._Program.solve", lambda self: None)
    if problem == "owr":
        instance = generate("recovery", rings=3, wavelengths=2, faults="any-links")
    else:
        instance = random_instance(0, "bidirected", calls=30)
    best = solved(instance, problem)
    kinds = recounted(instance, best)
    reason = kinds.get("prices") or kinds["cover"]
    assert reason["bound"] <= 1.25 * best.objective


def test_odd_names_keep_a_statement_on_its_line():
    instance = Instance(Network([("a\nb", "c–d")]), [Call("a\nb", "c–d")])
    text = str(explain(instance, solved(instance, "pp")))
    assert text == r"A load of 1 is needed: 1 call must use 'a\nb'–'c–d'."


def test_bad_arguments_are_refused():
    best = solved(THIRTEEN, "pc")
    with pytest.raises(InvalidSolutionError):
        explain(THIRTEEN, best, Solution("pc", []))
    with pytest.raises(InputError, match="same problem"):
        explain(THIRTEEN, best, solved(THIRTEEN, "pp"))
    for seconds in (0, float("nan"), None, "1"):
        with pytest.raises(InputError, match="time limit"):
            explain(THIRTEEN, best, time_limit=seconds)
    for other in ("exact", 0, best.to_frame()):
        with pytest.raises(InputError, match="not a Solution"):
            explain(THIRTEEN, best, other)
    with pytest.raises(InputError, match="no instance"):
        explain("ring.json", best)


def test_a_notebook_shows_an_explanation_as_its_text():
    explanation = explain(THIRTEEN, solved(THIRTEEN, "pc"))
    assert repr(explanation) == str(explanation) == explanation.lines[0]


def test_a_reason_that_rests_on_merged_fibres_says_so():
    merged = Instance(RING, THIRTEEN.calls, meta={"caveats": {"parallel_links": [["Ost", "Süd"]]}})
    text = str(explain(merged, solved(merged, "pc")))
    assert text.endswith("so the real network may need fewer colours.")


def test_solve_explains_in_text_and_in_json_that_all_readers_take(cli, write):
    write_instance(THIRTEEN, "i.json")
    words = ("solve", "i.json", "--problem", "pc", "--solver", "cut-one-link", "--explain")
    lines = cli(*words).out.partition("\n\n")[2].splitlines()
    printed = cli(*words, "--json", "--certificate", "c.json").out
    statements = json.loads(printed)["explanation"]["statements"]
    assert [statement["text"] for statement in statements] == lines
    assert [statement["kind"] for statement in statements] == ["comparison", "detours", "cut"]

    write("s.json", printed)
    assert cli("verify", "i.json", "s.json").code == 0
    assert certificate_checker.main(["i.json", "c.json", "s.json"]) == 0


def test_ctrl_c_while_explaining_keeps_the_solution(cli, monkeypatch):
    def interrupt(function, listener):
        raise KeyboardInterrupt

    monkeypatch.setattr("bench.cli.commands.solve.forked", interrupt)
    write_instance(THIRTEEN, "i.json")
    ran = cli("solve", "i.json", "--problem", "pc", "--explain", "--json")
    assert (ran.code, json.loads(ran.out)["objective"]) == (130, 7)
