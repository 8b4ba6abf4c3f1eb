"""What a solver hands back: node paths and colours, and its claims about them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from solvers.model.arrays import Ints, Ragged

OPTIMAL, FEASIBLE = "optimal", "feasible"


@dataclass(frozen=True, slots=True)
class ServedCall:
    """The call at `index` in the instance, with its path and, except in `pp`, its colour.

    >>> ServedCall(0, ["a", "b", "c"], color=3)
    ServedCall(index=0, path=['a', 'b', 'c'], color=3)
    """

    index: int
    path: Sequence[str]
    color: int | None = None


@dataclass(frozen=True)
class Solution:
    """`bound` is a proven bound on the optimum, and `status` is "optimal" only if it is met.

    A solution from outside may leave `objective` and `load` unclaimed, as None. `notes` counts
    what happened on the way, `method` says which of a solver's methods gave the answer, and
    `bound_source` what gave the bound. A solution file holds none of those three.

    >>> Solution("medp", [ServedCall(0, ["a", "b"])]).status
    'feasible'
    """

    problem: str
    calls: Collection[ServedCall]
    solver: str = ""
    status: str = FEASIBLE
    objective: int | Fraction | None = None
    bound: int | Fraction | None = None
    load: int | None = None
    seconds: float = 0.0
    notes: dict[str, int] = field(default_factory=dict)
    method: str = ""
    bound_source: str = ""


@dataclass(frozen=True, eq=False)
class PackedCalls(Sequence[ServedCall]):
    """Served calls kept in arrays, since a million ServedCall objects would fill the memory."""

    nodes: Sequence[str]
    paths: Ragged
    served: Ints
    colors: Ints | None

    def __len__(self) -> int:
        return len(self.served)

    def __getitem__(self, position: int) -> ServedCall:  # type: ignore[override]
        return self._served_call(int(self.served[position]))

    def __iter__(self) -> Iterator[ServedCall]:
        return map(self._served_call, self.served.tolist())

    def _served_call(self, index: int) -> ServedCall:
        path = [self.nodes[node] for node in self.paths[index].tolist()]
        return ServedCall(index, path, None if self.colors is None else int(self.colors[index]))
