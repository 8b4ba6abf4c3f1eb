"""A function's digest, and the function as a worker gets it."""

import functools
import importlib
import inspect
import json
import os
import pickle
import subprocess
import sys
import threading
import warnings
import zlib

import pytest

from bench.adapters.function_digest import function_digest
from bench.adapters.pickling import own_packages, pickled, unpickled
from bench.adapters.sent_function import SentFunction, runnable_spec
from bench.core.fingerprint import PROJECT_ROOT
from bench.verifier import InvalidSolutionError
from solvers import InputError, solve
from tests.support.instances import random_instance

# Each paragraph is a cell. `mine` reaches a value in every way that we could think of.
NOTEBOOK = """
import collections, dataclasses, enum, functools, random, re, typing
from random import shuffle
import networkx as nx, numpy as np

NAMES = {"ann", "bob", "cy", "dee", frozenset({"x", "y"})}
TABLE = {"depth": [1, 2.5]}
ARRAY = np.arange(4)
GRAPH = nx.path_graph(3)
PATTERN = re.compile("a+")
GENERATOR = random.Random(5)
UNUSED = 0
calls = "named like an attribute"

class Side(enum.Enum):
    LEFT = 10

@dataclasses.dataclass(frozen=True)
class Point(typing.Generic[typing.TypeVar("T")]):
    x: int = 20
    @property
    def double(self):
        return self.x * 2

Pair = collections.namedtuple("Pair", "a b")
class Node:
    def __init__(self, name):
        self.name = name
        self.others = set()
NODES = {Node(name) for name in "pqrs"}
for node in NODES:
    node.others = NODES - {node}

@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)

def helper(word, default=30, *, keyword=40):
    return word in {"one", "two", "three"}, [TABLE for _ in "a"], default, keyword

def enclosing(value):
    return lambda: value
closure = enclosing(50)

def solver(instance, problem, bound):
    order = list(range(9))
    random.seed(1)
    shuffle(order)
    return [
        len(NAMES), helper("one"), ARRAY.sum(), len(GRAPH), PATTERN.pattern, Side.LEFT.value,
        Point().double, Pair(1, 2).b, sorted(node.name for node in NODES), fibonacci(30),
        closure(), bound, order, type(GENERATOR).__name__, instance and instance.calls,
    ]
mine = functools.partial(solver, bound=60)
"""


def run_cells(text, name="cell", blank_lines=0):
    variables = {"__name__": "__main__"}
    for number, cell in enumerate(text.split("\n\n")):
        code = compile("\n" * blank_lines + cell, f"{name}-{number}.py", "exec")
        exec(code, variables)
    return variables


def digest_of(variables):
    return function_digest(variables["mine"], own=())


def sent(function):
    return unpickled(pickled(function, own_packages()))


def test_the_digest_is_the_same_in_another_process_with_other_hashes():
    program = f"""{inspect.getsource(run_cells)}
from bench.adapters.function_digest import function_digest
print(function_digest(run_cells({NOTEBOOK!r}, "elsewhere", 3)["mine"], own=()))"""
    environment = os.environ | {"PYTHONHASHSEED": "12345", "PYTHONPATH": str(PROJECT_ROOT)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert printed.strip() == digest_of(run_cells(NOTEBOOK))


def test_the_digest_stays_while_nothing_that_is_used_changes():
    variables = run_cells(NOTEBOOK)
    before = digest_of(variables)
    variables["mine"](None, "pc")
    list(variables["GRAPH"].edges)
    pickled(variables["mine"], own=())
    variables["UNUSED"] = 1
    variables["calls"] = None
    assert digest_of(variables) == before
    assert (
        digest_of(run_cells(NOTEBOOK.replace("    shuffle(", "    # why\n    shuffle("))) == before
    )


def test_the_digest_changes_with_the_code_and_with_every_value():
    edits = {
        '"dee"': '"di"',
        '"y"': '"z"',
        "[1, 2.5]": "[1.0, 2.5]",
        "2.5]": "2.5, None]",
        "arange(4)": "arange(4, dtype=np.int32)",
        "path_graph": "cycle_graph",
        "a+": "a*",
        "Random(5)": "Random(6)",
        "LEFT = 10": "LEFT = 11",
        "int = 20": "int = 21",
        "x * 2": "x + 2",
        '"a b"': '"b a"',
        "pqrs": "pqrt",
        "NODES - {node}": "NODES",
        "n < 2": "n < 3",
        "functools.cache": "functools.lru_cache(2)",
        "default=30": "default=31",
        "keyword=40": "keyword=41",
        '"three"': '"four"',
        "enclosing(50)": "enclosing(51)",
        "bound=60": "bound=61",
        "ARRAY.sum": "ARRAY.max",
        "import shuffle": "import choice as shuffle",
    }
    digests = {digest_of(run_cells(NOTEBOOK)): "no edit"}
    for old, new in edits.items():
        assert NOTEBOOK.count(old) == 1, old
        assert digests.setdefault(digest_of(run_cells(NOTEBOOK.replace(old, new))), old) == old


def test_a_sent_function_computes_the_same():
    mine = run_cells(NOTEBOOK)["mine"]
    assert sent(mine)(None, "pc") == mine(None, "pc")


def test_a_function_that_numba_compiles_has_the_digest_of_its_code():
    cell = "import numba\nK = 1\n@numba.njit\ndef fast(x): return x + K\ndef mine(): return fast(1)"
    first = run_cells(cell)
    pickled(first["mine"], own=())  # Numba now gives it a random number.
    assert digest_of(first) == digest_of(run_cells(cell))
    assert digest_of(first) != digest_of(run_cells(cell.replace("K = 1", "K = 2")))


def test_the_users_module_goes_as_this_python_has_it(write, monkeypatch):
    file = write("own_helpers.py", "DEPTH = 1\ndef depth():\n    return DEPTH\n")
    monkeypatch.syspath_prepend(file.parent)
    helpers = importlib.import_module("own_helpers")
    try:
        cell = """import own_helpers
def mine():
    before = own_helpers.depth()
    own_helpers.DEPTH = 9
    return before, own_helpers.depth()"""
        mine = run_cells(cell)["mine"]
        before = function_digest(mine, own_packages())
        helpers.DEPTH = 2
        file.write_text("raise SystemExit")
        assert function_digest(mine, own_packages()) != before
        assert sent(mine)() == (2, 9)
        assert sent(helpers.depth)() == helpers.DEPTH == 2
    finally:
        del sys.modules["own_helpers"]


def with_value(value):
    def helper():
        return value

    def mine(instance, problem):
        return helper()

    return mine


@pytest.mark.parametrize(
    ("function", "complaint"),
    [
        (
            with_value(threading.Lock()),
            "mine: cannot be sent .* uses helper and with it value.*lock",
        ),
        (with_value(each for each in "ab"), "cannot pickle 'generator'"),
        (lambda instance: [], r"lambda: cannot be called as function\(instance, problem\)"),
        (lambda instance, problem, depth: [], "missing a required argument: 'depth'"),
        (run_cells("def exact(instance, problem): pass")["exact"], "built in"),
    ],
)
def test_a_function_that_cannot_be_a_solver_is_told_why(function, complaint):
    with pytest.raises(InputError, match=complaint):
        SentFunction.of({"function": function})


def test_another_pythons_bytecode_is_not_run():
    adapter = SentFunction.of({"function": with_value([])})
    spec = runnable_spec(json.loads(json.dumps(adapter.spec)), lambda digest: adapter.file)
    SentFunction(spec).load()
    with pytest.raises(InputError, match=r"sent by Python 2\.7"):
        SentFunction(spec | {"python": "2.7"}).load()


class TestSolve:
    instance = random_instance(0, "undirected")

    def test_it_gets_the_seed_unless_a_partial_has_fixed_that(self):
        def one_call(instance, problem, seed, time_limit):
            assert (instance.known, problem, time_limit) == ({}, "medpwpp", 3)
            return [{"index": seed, "path": instance.calls[seed].path}]

        solution = solve(self.instance, "MEDPWPP", one_call, seed=2, time_limit=3)
        assert (solution.calls[0].index, solution.objective, solution.load) == (2, 1, 1)
        fixed = solve(self.instance, "medpwpp", functools.partial(one_call, seed=1), time_limit=3)
        assert (fixed.calls[0].index, fixed.solver) == (1, "one_call[seed=1]")

    def test_its_claims_are_dropped_or_checked(self):
        boast = {"calls": [], "status": "optimal", "bound": 0}
        solution = solve(self.instance, "medp", with_value(boast))
        assert (solution.status, solution.bound, solution.objective) == ("feasible", None, 0)
        with pytest.raises(InvalidSolutionError, match="call 0 is not served"):
            solve(self.instance, "pc", with_value([]))

    def test_its_exception_reaches_the_caller_as_it_is(self):
        with pytest.raises(ZeroDivisionError):
            solve(self.instance, "pc", lambda instance, problem: 1 / 0)


DISPATCHING = """
import functools

class Shape:
    @functools.cached_property
    def size(self):
        return [7]
    @functools.singledispatchmethod
    def kind(self, value):
        return "any"
    @kind.register
    def _(self, value: int):
        return "whole"

@functools.singledispatch
def flat(value):
    return [value]

flat.register(list, lambda items: [each for item in items for each in flat(item)])

def mine():
    shape = Shape()
    return shape.size, shape.size is shape.size, shape.kind(1), shape.kind(""), flat([1, [2]])
"""


def test_cached_properties_and_single_dispatch_are_sent_and_have_digests():
    variables = run_cells(DISPATCHING)
    before = digest_of(variables)
    assert sent(variables["mine"])() == variables["mine"]() == ([7], True, "whole", "any", [1, 2])
    assert digest_of(variables) == before
    for old, new in (("[7]", "[8]"), ("whole", "int"), ("[value]", "[]"), ("(list,", "(tuple,")):
        edited = DISPATCHING.replace(old, new)
        assert digest_of(run_cells(edited)) != before, old


def test_a_kernel_arrives_compiled_for_the_types_that_it_has_had():
    from numba.core.dispatcher import Dispatcher

    kernel = run_cells("import numba\n@numba.njit\ndef fast(x): return x")["fast"]
    kernel(1)
    packed = pickled(kernel, own=())
    Dispatcher._memo.pop(kernel._uuid)  # Numba would otherwise hand out the original.
    arrived = unpickled(packed)
    assert arrived is not kernel
    assert arrived.signatures == kernel.signatures != []


def test_a_pickle_without_kernels_still_opens():
    earlier_release = zlib.compress(pickle.dumps(len) + pickle.dumps({"cell": {1: "x"}}))
    assert unpickled(earlier_release) is len


class TestWhatARunCannotSee:
    @pytest.fixture(autouse=True)
    def own_module(self, write, monkeypatch):
        monkeypatch.syspath_prepend(write("own_config.py", "K = 2").parent)
        importlib.import_module("own_config")
        yield
        del sys.modules["own_config"]

    def warnings_for(self, body):
        cell = "import importlib, os, sys, own_config\n"
        cell += f"def helper():\n    {body}\ndef mine(instance, problem): helper()"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("default")
            for _ in range(2):
                SentFunction.of({"function": run_cells(cell)["mine"]})
        return [(str(each.message), each.filename, each.lineno) for each in caught]

    @pytest.mark.parametrize(
        ("body", "named"),
        [
            ("import own_config", "imports own_config"),
            ("from own_config import K", "imports own_config"),
            ("from . import other", "imports . as"),
            ("import __main__", "imports __main__"),
            ("importlib.import_module('own_config')", "looks a module up"),
            ("sys.modules['own_config']", "looks a module up"),
            ("os.environ['K'], os.getenv('L')", "environment variables"),
            ("return lambda: os.getenv('K')", "environment variables"),
            ("globals()['K']", "globals()"),
            ("eval('K')", "eval()"),
        ],
    )
    def test_it_is_named_with_its_line_in_every_run(self, body, named):
        first, second = self.warnings_for(body)
        message, *place = first
        assert message.startswith("mine: helper ")
        assert named in message
        assert place == ["cell-0.py", 3]
        assert second == first

    @pytest.mark.parametrize(
        "body", ["own_config.K", "import numpy, json", "x.eval(), x.modules(), 'environ'"]
    )
    def test_other_code_gets_no_warning(self, body):
        assert self.warnings_for(body) == []
