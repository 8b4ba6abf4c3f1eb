"""The safety net: extend a node's colouring with CP-SAT."""

from solvers.model.interruptible import interruptible
from solvers.trees.five_thirds.graph import UNCOLORED, NodeGraph


def extend_exactly(graph: NodeGraph) -> list[int]:
    """Colours for all edges that keep both invariants. The theorem says that some exist."""
    from ortools.sat.python import cp_model

    model, palette = cp_model.CpModel(), range(graph.palette)
    has = [[model.new_bool_var("") for _ in palette] for _ in graph.edges]
    for options, given in zip(has, graph.given, strict=True):
        model.add_exactly_one(options)
        if given != UNCOLORED:
            model.add_bool_or([options[given]])
    shown = [[model.new_bool_var("") for _ in palette] for _ in range(graph.rows)]
    for vertex, edges in enumerate(graph.at):
        row = graph.child_row(vertex)
        for color in palette:
            absent = [] if row is None else [~shown[row][color]]
            model.add_at_most_one([has[edge][color] for edge in edges] + absent)
    for colors in shown:
        model.add(cp_model.LinearExpr.sum(colors) <= graph.row_palette)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    if interruptible(lambda: solver.solve(model), solver.stop_search) != cp_model.OPTIMAL:
        raise RuntimeError(f"a node of load {graph.load} has no extension within the invariants")
    return [next(color for color in palette if solver.value(options[color])) for options in has]
