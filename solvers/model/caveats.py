"""How an instance differs from the files that it was made of, and what that does to an answer.

The model has one fibre a link, or one each way, and calls that want one path each. Whatever else a
file says is dropped or changed on import. The instance's `meta` keeps a record of it:

    "dropped_links": [["a", "c"]],
    "caveats": {"parallel_links": [["a", "b"]], "call_columns": ["protection"]}

No solver sees `meta`, and it is no part of an instance's identity. It is also free for the user's
own data, so nothing here relies on its shape.
"""

from collections.abc import Mapping
from enum import Enum, StrEnum, auto
from typing import Any, NamedTuple

from solvers.model.calls import NO_COLOR
from solvers.model.errors import listed, shown
from solvers.model.instance import Instance
from solvers.model.problem import Problem

CAVEATS = "caveats"
# This key of `meta` holds the rule by which `import` made the routes, if it made all of them.
MADE_ROUTES = "made_routes"

_MOST_EXAMPLES = 4
_LONGEST_PHRASE = 120


class Caveat(StrEnum):
    """A kind of difference. Its value is its key in `meta`, so it must never change."""

    DROPPED_LINKS = "dropped_links"  # This one stands in `meta` itself, as it always has.
    PARALLEL_LINKS = "parallel_links"
    OPPOSITE_LINKS = "opposite_links"
    ONE_WAY_LINKS = "one_way_links"
    MISSING_FIBRES = "missing_fibres"  # those that a given route takes
    CALL_NEEDS = "call_needs"  # ignored columns that ask for more than one path
    CALL_COLUMNS = "call_columns"
    CALL_DATA = "call_data"
    LOOP_DEMANDS = "loop_demands"
    LINK_COLUMNS = "link_columns"
    NETWORK_DATA = "network_data"
    LOOPS = "loops"
    ISOLATED_NODES = "isolated_nodes"


# These go with the calls, and the others with the network.
OF_THE_CALLS = (
    Caveat.MISSING_FIBRES,
    Caveat.CALL_NEEDS,
    Caveat.CALL_COLUMNS,
    Caveat.CALL_DATA,
    Caveat.LOOP_DEMANDS,
)


class _Effect(Enum):
    """How the real network's optimum may compare with the instance's."""

    BETTER = auto()
    WORSE = auto()
    EITHER = auto()
    NONE = auto()


class _Wording(NamedTuple):
    """What was done, where {} stands for the things that it was done to, and its effect."""

    text: str
    effect: _Effect


_WORDINGS = {
    Caveat.DROPPED_LINKS: _Wording("links were dropped to cut down a mesh ({})", _Effect.BETTER),
    Caveat.PARALLEL_LINKS: _Wording("parallel fibres were merged ({})", _Effect.BETTER),
    Caveat.OPPOSITE_LINKS: _Wording(
        "links that are listed once each way were merged ({}), "
        "which --direction bidirected would keep apart",
        _Effect.BETTER,
    ),
    Caveat.ONE_WAY_LINKS: _Wording("one-way links were taken both ways ({})", _Effect.WORSE),
    Caveat.MISSING_FIBRES: _Wording(
        "the given routes go against one-way links, on fibres that do not exist ({})",
        _Effect.EITHER,
    ),
    Caveat.CALL_NEEDS: _Wording("columns that ask more of a call were ignored ({})", _Effect.WORSE),
    Caveat.CALL_COLUMNS: _Wording("columns of the calls were ignored ({})", _Effect.EITHER),
    Caveat.CALL_DATA: _Wording("the calls lack {}", _Effect.EITHER),
    # Such a demand takes no link, so it could be served besides all others.
    Caveat.LOOP_DEMANDS: _Wording(
        "demands from a node to itself were dropped ({})", _Effect.BETTER
    ),
    Caveat.LINK_COLUMNS: _Wording("columns of the links were ignored ({})", _Effect.EITHER),
    Caveat.NETWORK_DATA: _Wording("the network lacks {}", _Effect.EITHER),
    Caveat.LOOPS: _Wording("links from a node to itself were dropped ({})", _Effect.NONE),
    Caveat.ISOLATED_NODES: _Wording("isolated nodes were dropped ({})", _Effect.NONE),
}
_WITH_ARROWS = (Caveat.ONE_WAY_LINKS, Caveat.MISSING_FIBRES)
_WITH_PHRASES = (Caveat.CALL_DATA, Caveat.NETWORK_DATA)


class Caveats(dict[Caveat, list[Any]]):
    """For each kind of caveat, what it affects: links as pairs of nodes, names, or phrases."""

    @classmethod
    def of(cls, meta: Mapping[str, Any]) -> "Caveats":
        """Return the caveats that an instance's `meta` records."""
        recorded = {}
        if isinstance(meta.get(CAVEATS), Mapping):
            recorded.update(meta[CAVEATS])
        recorded[Caveat.DROPPED_LINKS] = meta.get(Caveat.DROPPED_LINKS)

        caveats = cls()
        for kind in Caveat:
            affected = recorded.get(kind)
            if isinstance(affected, list | tuple):
                caveats.add(kind, *affected)
        return caveats

    def add(self, kind: Caveat, *affected: object) -> None:
        """Record more things that a caveat affects. Without any, nothing is recorded."""
        if affected:
            self.setdefault(kind, []).extend(affected)

    def include(self, others: "Caveats") -> None:
        for kind, affected in others.items():
            self.add(kind, *affected)

    def as_meta(self) -> dict[str, Any]:
        """Return the keys of `meta` that record these caveats. Without caveats there are none."""
        recorded = {}
        for kind in Caveat:
            if kind in self:
                recorded[kind.value] = [_as_in_json(item) for item in self[kind]]
        meta: dict[str, Any] = {}
        if Caveat.DROPPED_LINKS in self:
            meta[Caveat.DROPPED_LINKS.value] = recorded.pop(Caveat.DROPPED_LINKS)
        if recorded:
            meta[CAVEATS] = recorded
        return meta


def caveat_line(meta: Mapping[str, Any], problem: Problem) -> str:
    """Return one line on what the import dropped, and on which way the answer may be off.

    The line is empty if nothing was dropped that concerns the problem.

    >>> caveat_line({"caveats": {"parallel_links": [["a", "b"]]}}, Problem.PC)
    "parallel fibres were merged ('a'–'b'), so the real network may need fewer colours"
    >>> caveat_line({}, Problem.PC)
    ''
    """
    changes_by_effect: dict[_Effect, list[str]] = {}
    for kind, affected in Caveats.of(meta).items():
        if _concerns(kind, problem):
            wording = _WORDINGS[kind]
            change = wording.text.format(_examples(affected, kind))
            changes_by_effect.setdefault(wording.effect, []).append(change)

    clauses = []
    for effect, changes in changes_by_effect.items():
        clauses.append(f"{' and '.join(changes)}, {_consequence(effect, problem)}")
    return "; ".join(clauses)


def not_kept_line(instance: Instance, problem: Problem) -> str:
    """Return one line if the problem does not keep the calls' own routes or wavelengths.

    The line is empty if it keeps them, or if the calls came with none. Routes that a family, a
    hunt or `import` made up are nobody's plan, so they do not count.
    """
    is_made_up = "family" in instance.meta or "measure" in instance.meta
    if problem.recovers or is_made_up:
        return ""
    has_own_routes = len(instance.calls.paths.values) > 0 and MADE_ROUTES not in instance.meta
    loses_routes = has_own_routes and not problem.keeps_paths
    loses_wavelengths = bool((instance.calls.colors != NO_COLOR).any())

    if loses_routes and loses_wavelengths:
        lost = "routes and wavelengths"
    elif loses_routes:
        lost = "routes"
    elif loses_wavelengths:
        lost = "wavelengths"
    else:
        return ""
    line = f"the {lost} that the calls came with are not kept by {problem}"
    if problem is Problem.PP and not loses_routes:
        return line  # The load does not depend on the wavelengths.
    return f"{line}, so with them the real network {_outlook(_Effect.WORSE, problem)}"


def faults_line(instance: Instance, problem: Problem) -> str:
    """Return one line if the problem ignores the instance's faults, or recovers from none.

    >>> from solvers import Network
    >>> faults_line(Instance(Network([("a", "b")]), []), Problem.OR)
    'the instance has no faults, so or has nothing to recover from and can keep every call'
    """
    has_faults = len(instance.faulty_links) > 0
    if problem.recovers and not has_faults:
        return (
            f"the instance has no faults, so {problem} has nothing to recover from "
            "and can keep every call"
        )
    if has_faults and not problem.recovers:
        return (
            f"the faults are ignored by {problem} ({_examples(instance.faults)}), so its paths may "
            f"use failed links, and the real network {_outlook(_Effect.WORSE, problem)}"
        )
    return ""


def row_caveats_line(instance: Instance, problem: Problem) -> str:
    """Return `caveat_line` and `faults_line` as the one line that a run's row has."""
    return _joined(caveat_line(instance.meta, problem), faults_line(instance, problem))


def all_caveats_line(instance: Instance, problem: Problem) -> str:
    """Return `row_caveats_line` and `not_kept_line` as one line, which is empty if both are."""
    return _joined(row_caveats_line(instance, problem), not_kept_line(instance, problem))


def _joined(*lines: str) -> str:
    return "; ".join(line for line in lines if line)


def _concerns(kind: Caveat, problem: Problem) -> bool:
    """Tell whether a caveat can change the answer to the problem."""
    # A problem that keeps the routes uses no other fibres than theirs. So a one-way link matters
    # to it only where a route goes against it, and that is a caveat of its own.
    if kind is Caveat.ONE_WAY_LINKS:
        return not problem.keeps_paths
    if kind is Caveat.MISSING_FIBRES:
        return problem.keeps_paths or problem.recovers
    if kind is Caveat.LOOP_DEMANDS:
        return problem.maximises
    return True


def _consequence(effect: _Effect, problem: Problem) -> str:
    if effect is _Effect.NONE:
        return "which changes no answer"
    if effect is _Effect.EITHER:
        return "so the answer may be off either way"
    return f"so the real network {_outlook(effect, problem)}"


def _outlook(effect: _Effect, problem: Problem) -> str:
    """Say in the problem's terms that the real network may do better, or worse."""
    is_better = effect is _Effect.BETTER
    if problem.colors_all:
        return "may need fewer colours" if is_better else "may need more colours"
    if not problem.maximises:
        return "may have a lower load" if is_better else "may have a higher load"
    if problem.weighted:
        return "may serve more weight" if is_better else "may serve less weight"
    return "may serve more calls" if is_better else "may serve fewer calls"


def _examples(affected: list[Any], kind: Caveat | None = None) -> str:
    """Quote the first few of the affected things, and count the rest."""
    quotes = [_quote(kind, item) for item in affected[:_MOST_EXAMPLES]]
    unquoted = [""] * (len(affected) - len(quotes))
    return listed(quotes + unquoted, _MOST_EXAMPLES)


def _quote(kind: Caveat | None, item: object) -> str:
    if isinstance(item, list | tuple):
        joint = "→" if kind in _WITH_ARROWS else "–"
        return joint.join(shown(end) for end in item[:2])
    if isinstance(item, int):
        return f"number {item}"  # a column without a title
    if kind in _WITH_PHRASES:
        return " ".join(str(item).split())[:_LONGEST_PHRASE]
    return shown(item)


def _as_in_json(item: object) -> object:
    """Turn a pair into a list, so that `meta` is the same before and after it is saved."""
    return list(item) if isinstance(item, tuple) else item
