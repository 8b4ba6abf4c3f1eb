"""Small instances for tests, built without the project's generators."""

import random
from itertools import pairwise
from pathlib import Path

import networkx as nx
from hypothesis import strategies as st

from bench.verifier import verify
from generators import read_instance
from solvers import Call, Instance, Network, solve

DIRECTIONS = ["undirected", "bidirected"]
SELECTIONS = ["medp", "mwedp", "medpwpp", "mwedpwpp"]
PROBLEMS = ["pp", "pc", "pcwpp", *SELECTIONS]
CASES = Path(__file__).parent.parent / "cases"

TRIANGLE = {
    "format": 1,
    "name": "triangle",
    "direction": "undirected",
    "links": [["a", "b"], ["b", "c"], ["c", "a"]],
    "calls": [{"source": "a", "target": "c", "weight": 2, "path": ["a", "b", "c"], "color": 0}],
    "faults": [["a", "b"]],
    "wavelengths": 1,
    "known": {"medp": 1},
    "meta": {},
}


def case(name):
    return read_instance(CASES / f"{name}.json")


def ring_links(size):
    return [(str(node), str((node + 1) % size)) for node in range(size)]


def solved(instance, problem, solver="exact", **options):
    """A solution that has passed the verifier."""
    solution = solve(instance, problem, solver, **options)
    assert verify(instance, solution).objective == solution.objective
    return solution


def path_edges(instance, path):
    return {step if instance.bidirected else frozenset(step) for step in pairwise(path)}


def random_links(rng, blocks, sizes):
    """Links in any order and orientation, so that nothing can lean on how generators list them."""
    nodes, links = ["v0"], []
    for _ in range(blocks):
        new = [f"v{len(nodes) + i}" for i in range(rng.choice(sizes) - 1)]
        anchor = rng.choice(nodes[: rng.choice([2, len(nodes)])])
        links += pairwise([anchor, *new, anchor] if len(new) > 1 else [anchor, *new])
        nodes += new
    rng.shuffle(links)
    return [link[:: rng.choice([1, -1])] for link in links]


def random_calls(rng, links, count):
    graph = nx.Graph(links)
    for _ in range(count):
        source, target = rng.sample(sorted(graph), 2)
        for link in graph.edges:
            graph.edges[link]["length"] = rng.random() ** 6
        path = nx.shortest_path(graph, source, target, "length")
        yield Call(source, target, rng.randint(1, 9), path)


def random_instance(seed, direction, calls=6, blocks=3, sizes=(2, 3, 3, 4, 5), wavelengths=1):
    rng = random.Random(seed)
    links = random_links(rng, rng.randint(1, blocks), sizes)
    chosen = list(random_calls(rng, links, rng.randint(calls // 2, calls)))
    return Instance(Network(links), chosen, direction, wavelengths=wavelengths)


def instances(direction=None, wavelengths=(1,), **shape):
    return st.builds(
        lambda seed, way, count: random_instance(seed, way, wavelengths=count, **shape),
        st.integers(0, 10**9),
        st.sampled_from([direction] if direction else DIRECTIONS),
        st.sampled_from(wavelengths),
    )
