"""The paper's three algorithms, step by step and with no thought for speed."""

from itertools import count

from tests.support.instances import path_edges


def _dfs(instance, reach=lambda v: None, retreat=lambda v: None):
    links, visited = instance.network.links, set()

    def visit(v):
        visited.add(v)
        reach(v)
        for a, b in links:
            if v in (a, b) and (neighbor := b if v == a else a) not in visited:
                visit(neighbor)
        retreat(v)

    visit(links[0][0])


def _intersect(instance, p, q):
    calls = instance.calls
    return bool(path_edges(instance, calls[p].path) & path_edges(instance, calls[q].path))


def _bottom_up(instance, consider):
    retreated = set()

    def retreat(v):
        retreated.add(v)
        for p, call in enumerate(instance.calls):
            if v in call.path and retreated.issuperset(call.path):
                consider(p)

    _dfs(instance, retreat=retreat)


def greedy_coloring(instance):
    colors = {}

    def reach(v):
        for p, call in enumerate(instance.calls):
            if p not in colors and v in call.path:
                taken = {color for q, color in colors.items() if _intersect(instance, p, q)}
                colors[p] = next(color for color in count() if color not in taken)

    _dfs(instance, reach=reach)
    return colors


def greedy_selection(instance):
    selected = set()

    def consider(p):
        if not any(_intersect(instance, p, q) for q in selected):
            selected.add(p)

    _bottom_up(instance, consider)
    return selected


def two_phase_selection(instance):
    stack, selected = [], set()

    def consider(p):
        total = sum(value for q, value in stack if _intersect(instance, p, q))
        if instance.calls[p].weight > total:
            stack.append((p, instance.calls[p].weight - total))

    _bottom_up(instance, consider)
    while stack:
        p, _ = stack.pop()
        if not any(_intersect(instance, p, q) for q in selected):
            selected.add(p)
    return selected
