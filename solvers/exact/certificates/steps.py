"""A finished branch-and-cut search in the certificate's words."""

from typing import Any

import numpy as np

from solvers.exact.branch_and_cut.search import SCALE, BranchAndCut, Leaf

Step = dict[str, Any]


def lemmas_and_proof(
    search: BranchAndCut, per_color: bool = False
) -> tuple[list[Step], list[Step]]:
    """The cuts that are needed, as lemmas, and the tree."""
    model = search.model
    needed = {row for step in search.steps if isinstance(step, Leaf) for row in step.rows}
    for row in reversed(search.cuts):
        if row in needed:
            needed.update(search.cuts[row][1].tolist())
    numbers = {row: number for number, row in enumerate(sorted(needed & set(search.cuts)))}

    def leaf(scale: int, rows: dict[int, int], branches: list[int]) -> Step:
        count = len(model.edges.limits)
        edges = [[*model.edge_name(row), by] for row, by in rows.items() if row < count]
        lemmas = [[numbers[row], by] for row, by in rows.items() if row in numbers]
        return {"scale": scale, "edges": edges, "lemmas": lemmas, "branches": branches}

    def lemma(row: int) -> Step:
        values, halved = search.cuts[row]
        if not len(halved):
            return {"clique": np.flatnonzero(values).tolist()}
        proof = [leaf(2, dict.fromkeys(halved.tolist(), 1), [])]
        claim = {"terms": model.terms(values), "bound": int(search.rows.limits[row])}
        return claim | {"per_color": per_color, "proof": proof}

    return list(map(lemma, numbers)), [
        leaf(SCALE, step.rows, step.branches)
        if isinstance(step, Leaf)
        else {"branch": model.terms(step.values), "at": step.limit}
        for step in search.steps
    ]
