"""What a solver hands back: node paths and colours, and its claims about them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, overload

from solvers.model.arrays import Ints, Ragged
from solvers.model.errors import InputError, counted, shown
from solvers.model.instance import Instance, require_instance
from solvers.model.weights import plain_number

if TYPE_CHECKING:
    import pandas as pd

OPTIMAL = "optimal"
FEASIBLE = "feasible"


@dataclass(frozen=True, slots=True)
class ServedCall:
    """How a solution serves one call.

    Args:
        index: The call's position among the instance's calls, from 0.
        path: The names of the nodes on its path, from source to target. In an undirected network
            they may be listed backwards.
        color: Its colour, from 0 up. It may be None where there is no choice: in `pp`, in
            recovery, and in a selection with one wavelength.

    >>> ServedCall(0, ["a", "b", "c"], color=3)
    ServedCall(index=0, path=['a', 'b', 'c'], color=3)
    """

    index: int
    path: Sequence[str]
    color: int | None = None


@dataclass(frozen=True, repr=False)
class Solution:
    """The calls that a solver serves, and what it claims about them. `verify` checks the claims.

    Args:
        problem: The name of the problem that was solved, such as "pc".
        calls: The served calls. A call that is not among them is rejected.
        solver: The name of the solver.
        status: "optimal" if the objective is proven to be the best possible, or else "feasible".
        objective: The load in `pp`, the number of colours in a colouring, and otherwise the number
            or weight of the served calls. None claims nothing.
        bound: A proven bound that no solution can beat, or None.
        load: The most paths on one edge. None claims nothing.
        seconds: The time that the solver took.
        notes: The solver's counts of what happened on the way, by name.
        method: Which of the solver's methods gave the answer, if it has several.
        bound_source: The solver or the argument that gave the bound.
        caveats: How the instance differs from the network that it was imported from, what of it
            the problem ignores, and which way the answer may be off for that. It is empty if there
            is nothing to say.
        cut_links: The link of each ring that the solver removed before it routed the calls, as its
            two nodes. It is empty unless the solver works that way, as "cut-one-link" does.

    A solution file does not hold `notes`, `method` or `bound_source`.

    >>> Solution("medp", [ServedCall(0, ["a", "b"])], solver="mine", objective=1)
    <Solution of medp by mine: feasible, objective 1, 1 call served>
    """

    problem: str
    calls: Sequence[ServedCall]
    solver: str = ""
    status: str = FEASIBLE
    objective: int | Fraction | None = None
    bound: int | Fraction | None = None
    load: int | None = None
    seconds: float = 0.0
    notes: dict[str, int] = field(default_factory=dict)
    method: str = ""
    bound_source: str = ""
    caveats: str = ""
    cut_links: tuple[tuple[str, str], ...] = ()

    def __repr__(self) -> str:
        facts = [self.status]
        if self.objective is not None:
            facts.append(f"objective {_number_text(self.objective)}")
        if self.bound is not None and self.status != OPTIMAL:
            facts.append(f"bound {_number_text(self.bound)}")
        facts.append(f"{counted(len(self.calls), 'call')} served")
        if self.caveats:
            facts.append("but see its .caveats")
        solver = f" by {self.solver}" if self.solver else ""
        return f"<Solution of {self.problem}{solver}: {', '.join(facts)}>"

    def to_frame(self, instance: Instance | None = None) -> "pd.DataFrame":
        """Return the plan as a pandas DataFrame: each served call's `path` and `color`.

        Args:
            instance: The instance that was solved. With it, the rejected calls get rows too, and
                the columns `source`, `target`, `weight` and `served` are added.

        >>> from solvers import Call, Network
        >>> instance = Instance(Network([("a", "b")]), [Call("a", "b"), Call("b", "a")])
        >>> Solution("medp", [ServedCall(1, ["b", "a"], 0)]).to_frame(instance)
             source target  weight    path  color  served
        call
        0         a      b       1    None   <NA>   False
        1         b      a       1  (b, a)      0    True
        """
        import pandas as pd

        served = sorted(self.calls, key=lambda call: call.index)
        index = pd.Index([call.index for call in served], dtype=int, name="call")
        plan = pd.DataFrame(
            {
                "path": pd.Series([tuple(call.path) for call in served], index, dtype=object),
                "color": pd.Series([call.color for call in served], index, dtype="Int64"),
            }
        )
        if instance is None:
            return plan

        require_instance(instance)
        calls = instance.calls.to_frame()[["source", "target", "weight"]]
        if not index.is_unique or not index.isin(calls.index).all():
            raise InputError("the solution's calls are not those of this instance; pass its own")
        plan = calls.join(plan)
        plan["served"] = calls.index.isin(index)
        plan["path"] = plan.path.where(plan.served, None)
        return plan


def require_solution(value: object) -> None:
    """Raise InputError unless what a user has passed for a solution is one."""
    if not isinstance(value, Solution):
        raise InputError(f"{shown(value)} is not a Solution; pass what solvers.solve returns")


def require_comparable(solution: Solution, other: Solution) -> None:
    """Raise InputError unless `other` is a solution of the same problem."""
    require_solution(other)
    if other.problem != solution.problem:
        raise InputError(
            f"one solution is of {solution.problem}, and the other of {other.problem}; "
            "compare two of the same problem"
        )


def _number_text(number: int | Fraction) -> str:
    """Return a number as a file would hold it. A user's own Solution may hold a float."""
    return str(plain_number(number) if isinstance(number, Fraction) else number)


@dataclass(frozen=True, eq=False, repr=False)
class PackedCalls(Sequence[ServedCall]):
    """Served calls kept in arrays, since a million ServedCall objects would fill the memory.

    Args:
        nodes: The names of the network's nodes.
        paths: For each call of the instance, a row with the numbers of its path's nodes.
        served: The indexes of the served calls.
        colors: The colour of each call of the instance, or None if the problem has no colours.
    """

    nodes: Sequence[str]
    paths: Ragged
    served: Ints
    colors: Ints | None

    def __len__(self) -> int:
        return len(self.served)

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'served call')}; slice them to see them>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PackedCalls | list) and list(self) == list(other)

    @overload
    def __getitem__(self, position: int) -> ServedCall: ...

    @overload
    def __getitem__(self, position: slice) -> list[ServedCall]: ...

    def __getitem__(self, position: int | slice) -> ServedCall | list[ServedCall]:
        if isinstance(position, slice):
            return [self._served_call(index) for index in self.served[position].tolist()]
        return self._served_call(int(self.served[position]))

    def __iter__(self) -> Iterator[ServedCall]:
        return map(self._served_call, self.served.tolist())

    def _served_call(self, index: int) -> ServedCall:
        path = [self.nodes[node] for node in self.paths[index].tolist()]
        color = None if self.colors is None else int(self.colors[index])
        return ServedCall(index, path, color)
