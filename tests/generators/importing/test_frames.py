"""A DataFrame's labels say what it is, and never become a link or a call."""

import warnings
from io import StringIO
from random import Random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from generators import import_instance
from solvers import Call, InputError
from tests.support.network_files import link_set

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RING = nx.cycle_graph("ABCD")
DEMANDS = pd.DataFrame({"source": ["A", "B"], "target": ["C", "D"], "weight": [5, 2]})


def read(text, **options):
    return pd.read_csv(StringIO(text), **options)


def random_labels(frame, random):
    """Return the frame with labels that selecting rows and columns of a larger one could leave."""
    height, width = frame.shape
    columns = sorted(random.sample(range(width + 1), width))
    index = random.choice(
        [range(height), random.sample(range(height + 1), height), [f"L{n}" for n in range(height)]]
    )
    return frame.set_axis(columns, axis=1).set_axis(index)


def test_a_list_of_calls_stays_one_under_any_numbers_as_labels():
    random = Random(0)
    for _ in range(300):
        node_count = random.randint(3, 6)
        width = random.choice((2, 3))
        rows = [
            [*random.sample(range(node_count), 2), random.randint(1, 4)][:width]
            for _ in range(random.randint(1, 5))
        ]
        frame = random_labels(pd.DataFrame(rows), random)
        calls = import_instance(nx.cycle_graph(node_count), frame).calls
        assert list(calls) == [Call(str(a), str(b), *weight) for a, b, *weight in rows], frame


def test_a_list_of_links_stays_one_under_any_numbers_as_labels():
    random = Random(0)
    for _ in range(300):
        nodes = random.sample(range(7), random.randint(3, 6))
        links = list(random.choice((nx.cycle_graph, nx.path_graph))(nodes).edges)
        value_count = random.randint(0, 2)
        rows = [[*link, *random.choices(range(10, 20), k=value_count)] for link in links]
        frame = random_labels(pd.DataFrame(rows), random)
        assert link_set(import_instance(frame).network.links) == link_set(links), frame


@pytest.mark.parametrize("titles", [("s", "t"), ("bus0", "bus1"), ("source", "target")])
def test_a_header_stays_one_if_nodes_have_its_titles_as_names(titles):
    a, b = titles
    frame = pd.DataFrame([(a, "x"), ("x", b)], columns=titles)
    instance = import_instance(frame, frame)
    assert instance.network.links == [(a, "x"), ("x", b)]
    assert list(instance.calls) == [Call(a, "x"), Call("x", b)]


@pytest.mark.parametrize("text", ["A,B\nA,C\nC,B", "1,2\n1,3\n3,2"])
def test_labels_that_may_be_a_first_row_get_a_warning(text):
    frame = read(text)
    with pytest.warns(UserWarning, match="for column labels.*header=None") as caught:
        instance = import_instance(frame, frame)
    assert len(caught) == 2
    assert (len(instance.network.links), len(instance.calls)) == (2, 2)


def test_unknown_labels_serve_for_two_columns_and_are_refused_for_more():
    frame = pd.DataFrame({"von": ["A", "B"], "nach": ["B", "C"]})
    for same in (frame, frame.set_index("von"), frame.set_index(["von", "nach"])):
        with warnings.catch_warnings(action="error"):
            assert import_instance(same, same).network.links == [("A", "B"), ("B", "C")]
    wider = frame.assign(km=[4, 5])
    for network, calls in ((wider, None), (wider.set_index("von"), None), (RING, wider)):
        with pytest.raises(InputError, match="labels 'von', 'nach', 'km' name no ends"):
            import_instance(network, calls)


def test_a_first_row_that_could_count_the_others_is_a_link_with_a_warning():
    frame = pd.DataFrame([(4, 3), (0, 1), (1, 2), (2, 3)])
    with pytest.warns(UserWarning, match="counted-edge-list"):
        assert len(import_instance(frame, 1).network.links) == 4
    assert len(import_instance(frame, format="counted-edge-list").network.links) == 3


@pytest.mark.parametrize("header", [None, 0])
def test_a_header_that_pandas_took_for_a_row_is_found(header):
    frame = read("My network,\nsource,target\nA,B\nB,C", header=header)
    assert import_instance(frame).network.links == [("A", "B"), ("B", "C")]


@pytest.mark.parametrize("nodes", ["ABCD", "ABC", (3, 1, 7), (1, 2, 3, 4), ("bus0", "bus1", "x")])
def test_a_matrix_keeps_its_names_wherever_it_has_them(nodes):
    graph = nx.path_graph(nodes)
    matrix = nx.to_pandas_adjacency(graph)
    forms = [matrix, matrix.iloc[::-1], read(matrix.to_csv()), read(matrix.to_csv(), index_col=0)]
    forms.append(matrix.reset_index(drop=True))
    for frame in forms:
        instance = import_instance(frame, frame)
        assert link_set(instance.network.links) == link_set(graph.edges), frame
        ends = [(call.source, call.target) for call in instance.calls]
        assert link_set(ends) == link_set(graph.edges), frame


@pytest.mark.parametrize(
    "frame",
    [
        DEMANDS.pivot_table(index="source", columns="target", values="weight"),
        DEMANDS.groupby(["source", "target"]).sum(),
        DEMANDS.set_axis(["from_bus", "to_bus", "demand"], axis=1).set_index("from_bus"),
        pd.DataFrame([[5, 0], [0, 2]], index=["A", "B"], columns=["C", "D"]),
        read("from/to,C,D\nA,5,0\nB,0,2"),
    ],
)
def test_each_form_of_demands_gives_them(frame):
    assert list(import_instance(RING, frame).calls) == [Call("A", "C", 5), Call("B", "D", 2)]


def test_part_of_a_matrix_between_numbers_needs_a_sign_or_its_format():
    ring = nx.cycle_graph(6)
    frame = pd.DataFrame([[1, 2], [3, 4]], index=[0, 5], columns=[2, 3])
    with pytest.warns(UserWarning, match='format="demand-matrix"'):
        assert len(import_instance(ring, frame).calls) == 2
    assert import_instance(ring, frame, format="demand-matrix").calls[3] == Call("5", "3", 4)
    assert len(import_instance(ring, frame.rename_axis(columns="to")).calls) == 4


def test_a_matrix_without_labels_follows_the_order_of_named_nodes():
    demands = np.zeros((4, 4))
    demands[0, 2] = 7
    assert list(import_instance(RING, pd.DataFrame(demands)).calls) == [Call("A", "C", 7)]


def test_an_adjacency_list_that_is_square_is_no_matrix():
    frame = read("5,2,3,1\n2\n3\n1", header=None)
    assert import_instance(frame).network.links == [("5", "2"), ("5", "3"), ("5", "1")]
