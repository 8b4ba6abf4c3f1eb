import re
from collections import Counter
from contextlib import nullcontext

import pytest

from generators.importing.tables.numbers import check_total
from solvers import Call, InputError
from tests.support.instances import solved
from tests.support.network_files import CSV, NETWORKS, PAIRS, SNDLIB, SNDLIB_XML, workbook

SQUARE = "0 1\n0 3\n1 2\n2 3"  # the nodes do not appear in the order of their numbers
LINKS = [
    ["Links of 2026"],
    [],
    [None, "Node A", "Node Z", "km"],
    *([None, a, b, 5] for a, b in PAIRS),
]
DEMANDS = [["A-End", "Z-End", "Demand"], [None, None, "Gbit/s"], ["Ost", "Süd", 0.1 + 0.2]]


def calls_of(imported):
    return [(call.source, call.target, call.weight) for call in imported.instance.calls]


@pytest.mark.parametrize("text", [SNDLIB, SNDLIB_XML], ids=["native", "xml"])
def test_sndlib_demands_are_all_kept_also_from_a_file_without_links(load, text):
    expected = [("Ost", "West", 120), ("Süd", "Ost", 7.5), ("Ost", "West", 30)]
    only_demands = re.sub("  L.*\n|<link>.*\n", "", text)
    assert calls_of(load(text)) == calls_of(load(CSV, only_demands)) == expected
    both_ways = load(text, direction="bidirected", per_call=100)
    assert Counter(calls_of(both_ways)) == {
        ("Ost", "West", 1): 3, ("West", "Ost", 1): 3, ("Süd", "Ost", 1): 1, ("Ost", "Süd", 1): 1
    }  # fmt: skip
    assert "a call in each direction" in str(both_ways.remarks)
    assert "own demands are left out" in str(load(text, "Ost,Nord").remarks)


def test_a_min_rwa_benchmark_has_its_optimum(load):
    imported = load("4 8\n0 1\n1 0\n1 2\n2 1\n2 3\n3 2\n3 0\n0 3", "5\n0 2\n0 2\n0 2\n1 3\n3 1")
    assert imported.summary == (
        "read as min-rwa, with calls as counted-calls: bidirected, 4 nodes, 4 links, 1 ring, "
        "0 bridges, 5 calls, total demand 5"
    )
    assert solved(imported.instance, "pc").objective == 2


@pytest.mark.parametrize(
    ("text", "per_call", "count"),
    [
        (",Ost,West\nOst,0,6\nWest,6,0", 1, 6),
        ("source,target,lightpaths\nOst,West,6\nOst,Nord,0", None, 6),
        ("source,target,# Calls\nOst,West,6.0", 4, 2),
        ("source,target,Gbps\nOst,West,200\nOst,Nord,201\nOst,Süd,0", 100, 5),
        ("Ost,West,2.1", 0.3, 7),
    ],
)
def test_demands_become_so_many_calls_of_weight_one(load, text, per_call, count):
    imported = load(CSV, text, per_call=per_call)
    assert [call.weight for call in imported.instance.calls] == [1] * count
    assert "--per-call" not in str(imported.remarks)


def test_whole_demands_stay_weights_with_a_word_on_the_flag(load):
    imported = load(CSV, "Ost,West,6")
    assert calls_of(imported) == [("Ost", "West", 6)]
    assert "--per-call 1" in str(imported.remarks)
    assert load(CSV, "Ost,West,250", per_call=100).summary.endswith("3 calls, total demand 250")


def test_counted_calls_keep_their_weight_and_path(load):
    imported = load(CSV, "source,target,count,weight,path\nOst,West,2,2.5,Ost Nord West")
    assert list(imported.instance.calls) == [Call("Ost", "West", 2.5, ("Ost", "Nord", "West"))] * 2


@pytest.mark.parametrize(
    "text",
    [
        "0 0 2 0\n0 0 0 1\n2 0 0 0\n0 1 0 0",
        "4\n0 0 2 0\n0 0 0 1\n2 0 0 0\n0 1 0 0",
        ",,2,\n,,,1\n2,,,\n,1,,",
        "0,2,1,3\n0,2,0,0\n2,0,0,0\n0,0,0,1\n0,0,1,0",
        "0 0 2 0 0\n2 2 0 0 0\n1 0 0 0 1\n3 0 0 1 0",
        "to,0,1,2,3,Total\n0,,,2,,2\n1,,,,1,1\n2,2,,,,2\n3,,1,,,1\nTotal,2,1,2,1,6",
        "source,target,weight\n,,Gbit/s\n0,2,2\n1,3,1\nTotal,,3",
        "0,2,2\n1,3,1\nTotal,,3",
        "weight,target,source\n2,2,0\n1,3,1\n3,,Total",
        ",2,3\n,Gb/s,Gb/s\n0,2,0\n1,0,1",
        "4 2\n0 2 2\n1 3 1",
    ],
)
def test_the_same_demands_in_many_shapes(load, text):
    assert calls_of(load(SQUARE, text)) == [("0", "2", 2), ("1", "3", 1)]


def test_a_matrix_without_names_follows_the_order_of_the_networks_file(load):
    imported = load(NETWORKS["gexf"].text, "0 0 0 4\n0 0 0 0\n0 0 0 0\n0 0 0 0")
    assert calls_of(imported) == [("Ost", "Süd", 4)]
    assert "order 'Ost', 'West', 'Nord', 'Süd'" in str(imported.remarks)


def test_a_first_row_of_demands_is_not_taken_for_names(load):
    imported = load(SQUARE, "0 1 2 3\n1 0 0 0\n2 0 0 0\n3 0 0 0")
    assert calls_of(imported) == [("0", "1", 1), ("0", "2", 2), ("0", "3", 3)]


def test_a_matrix_may_leave_out_rows(load):
    assert calls_of(load(CSV, "from/to,Ost,West,Nord\nOst,0,3,0")) == [("Ost", "West", 3)]
    assert calls_of(load(CSV, "Title\n,Ost,West")) == []


def test_calls_that_read_two_ways_stay_a_table_until_a_format_is_named(load):
    doubted = load("0 1", "0 1\n1 0")
    assert len(calls_of(doubted)) == 2
    assert "--format demand-matrix" in str(doubted.remarks)
    assert calls_of(load("0 1", "0 1\n1 0", "demand-matrix")) == [("0", "1", 1)]


@pytest.mark.parametrize(
    ("text", "per_call", "message"),
    [
        ("3\n0 1\n0 2", None, "line 1: counts 3 calls, but there are 2"),
        ("0 1 2\n1 0 2\n2 2 0", None, "each of the network's 4 nodes"),
        ("source,target,weight\n0,1,2\nTotal,,5", None, "line 3: the total is 5, but .* 2"),
        (",0,1,Sum\n0,0,2,3\n1,1,0,1", None, "line 2: the total is 3"),
        ("x 0 1 2\n0 0 1 2\n1 0 3\n2 0", None, "line 3: has 2 entries for 3 columns"),
        ("source,target,lightpaths\n0,1,2.5", None, "line 2: '2.5' is no count"),
        ("source,target,lightpaths\n0,1,", None, "line 2: '' is no count"),
        ("source,target,count,color\n0,1,2,0", None, "line 2: gives one colour to 2 calls"),
        ("source,target,count,demand\n0,1,2,9", 1, "line 1: 'count' counts the calls"),
        ("source,target,Last\n0,1,200", 100, "finds no demands among 'Last'"),
        ("0,1,-5", 1, "line 1: -5 is not a positive number"),
        ("0,1,1e12", 1, "more calls than the limit"),
        ("graph { 0 -- 1 }", None, "is a dot file"),
        (None, 1, "--per-call: no demands are read"),
        ("0,1", 0, "--per-call: 0 is not allowed"),
    ],
)
def test_demands_that_cannot_be_meant_are_refused(load, text, per_call, message):
    with pytest.raises(InputError, match=message):
        load(SQUARE, text, per_call=per_call)


class TestWorkbooks:
    def test_links_and_demands_on_two_sheets_or_in_two_files(self, load):
        book = workbook(Notes=[["by us"]], Eqpt=LINKS[:4], Traffic=DEMANDS, Links=LINKS)
        from_one_workbook = load(book)
        from_two_workbooks = load(workbook(A=LINKS), workbook(B=DEMANDS))
        from_text_and_workbook = load(CSV, book)
        for imported in (from_one_workbook, from_two_workbooks, from_text_and_workbook):
            assert imported.instance.network.links == list(map(tuple, PAIRS))
            assert calls_of(imported) == [("Ost", "Süd", 0.3)]
        assert "no links from the sheets 'Notes', 'Eqpt'" in str(from_one_workbook.remarks)

    def test_matrices_with_numbers_for_names(self, load):
        rows = [[None, 1, 2.0, "007"], [1, None, 1.234], [2, 1.234, None, 1], ["007", None, 1]]
        imported = load(workbook(Topology=rows, Demands=rows))
        assert imported.instance.network.links == [("1", "2"), ("2", "007")]
        assert calls_of(imported) == [("1", "2", 1.234), ("2", "007", 1)]

    @pytest.mark.parametrize(
        ("sheets", "message"),
        [
            ({"A": LINKS, "B": DEMANDS}, "which sheet holds the links, of 'A', 'B'"),
            ({"Demands": DEMANDS}, "name that sheet Links"),
            ({"Links": [*LINKS, [None, "Ost", "=A1"]]}, "sheet 'Links': line 8: .* formula"),
            ({"Links": LINKS, "Calls": [["Ost", "Süd", "=1+1"]]}, "line 1: a formula has no value"),
            ({"Links": LINKS, "Calls": [["Ost", "Ost"]]}, "sheet 'Calls': line 1: goes from"),
            ({"Links": LINKS, "Calls": [["Ost", "Süd", 1.234], ["Ost", "Süd", "1,5"]]}, "mark"),
            ({"Links": []}, "empty workbook"),
        ],
    )
    def test_what_is_unclear_is_refused(self, load, sheets, message):
        with pytest.raises(InputError, match=message):
            load(workbook(**sheets))

    def test_the_limit_holds_for_the_unpacked_size(self, load, monkeypatch):
        book = workbook(Links=LINKS)
        monkeypatch.setattr("generators.importing.tables.workbook_parts.MOST_BYTES", len(book) + 1)
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            load(book)


@pytest.mark.parametrize(
    ("entries", "total", "is_right"),
    [
        (["1e-05", "1e-05"], "3e-05", True),  # Each may be rounded from 1.4e-05.
        (["1e-05", "1e-05"], "5e-05", False),
        (["1.5e-07", "1.5e-07"], "9.5e-07", False),
        (["1.5e-05", "1.5e-05"], "3.1e-05", True),
        (["1e999", "1"], "2", False),
    ],
)
def test_a_total_may_be_off_by_the_rounding_of_numbers_with_exponents(entries, total, is_right):
    with nullcontext() if is_right else pytest.raises(InputError, match="the total is"):
        check_total((3, total), enumerate(entries), ",")


def test_the_summary_has_singulars(load):
    summary = load("a,b\nb,c\nc,a\nc,d", "a,d").summary
    assert summary.endswith("4 nodes, 4 links, 1 ring, 1 bridge, 1 call, total demand 1")
