"""The prices that bound a selection or a recovery, put into words."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from bench.explaining.assignment import Assignment, Choices
from bench.explaining.wording import MOST_NAMED, Statement, Wording, counted, joined
from solvers.core.contract import Request
from solvers.model.weights import number_text, plain_number
from solvers.proofs.arguments import AllCalls, Prices
from solvers.proofs.steps import Group


class _LinkPrice(NamedTuple):
    edge: int
    color: int  # 0, except in recovery
    price: Fraction


class _PriceList(NamedTuple):
    """The amounts of `Prices`, all as weights. The dearest link comes first."""

    links: list[_LinkPrice]
    groups: dict[Group, Fraction]
    income: Fraction
    shortfall: Fraction
    short_calls: int
    bound: Fraction


def of_all_calls(
    argument: AllCalls, request: Request, best: Assignment, words: Wording
) -> Statement:
    nothing = _PriceList([], {}, Fraction(0), argument.value, request.call_count, argument.value)
    return _statement(request, nothing, words)


def of_prices(prices: Prices, request: Request, best: Assignment, words: Wording) -> Statement:
    """Word prices whose lemmas are all groups."""
    step = request.weights.unit / prices.leaf.scale
    links = [_LinkPrice(edge, color, steps * step) for edge, color, steps in prices.leaf.edges]
    links.sort(key=lambda link: -link.price)
    groups = {}
    for number, steps in prices.leaf.lemmas:
        group = prices.lemmas[number]
        assert isinstance(group, Group)
        groups[group] = steps * step
    amounts = (prices.income, prices.shortfall, prices.short_calls, prices.value)
    return _statement(request, _PriceList(links, groups, *amounts), words)


def _statement(request: Request, prices: _PriceList, words: Wording) -> Statement:
    cut_off = np.flatnonzero(Choices(request).is_cut_off).tolist()
    capacity = 1 if request.problem.recovers else request.instance.wavelengths

    clauses = []
    if cut_off:
        clauses.append(f"faults leave {counted(len(cut_off), 'call')} without a route")
    subject = "other call" if cut_off else "call"
    all_prices = [*(link.price for link in prices.links), *prices.groups.values()]
    if not all_prices:
        kind = "all calls"
        if not cut_off:
            clauses.append("the instance has no more")
    elif not request.problem.weighted and set(all_prices) == {1}:
        kind = "cover"
        clauses.append(_cover_clause(request, prices, words, subject, capacity))
    else:
        kind = "prices"
        clauses.append(_price_clause(request, prices, words, subject))

    text = f"No solution serves more than {words.value(prices.bound)}: {'; '.join(clauses)}."
    return Statement(kind, text, _facts(request, prices, words, cut_off))


def _cover_clause(
    request: Request, prices: _PriceList, words: Wording, subject: str, capacity: int
) -> str:
    """Word the case in which all weights and prices are 1, so that only counting is left."""
    duties = []
    limits = []
    if prices.links:
        names = [_link_name(request, link, words) for link in prices.links[:MOST_NAMED]]
        if len(prices.links) == 1:
            duties.append(f"use {names[0]}")
        else:
            links = joined(names, len(prices.links))
            duties.append(f"use one of {len(prices.links)} links ({links})")
        of_a_color = " of a colour" if _names_colors(request) else ""
        limits.append(f"a link takes {counted(capacity, 'call')}{of_a_color}")
    if prices.groups:
        one_of = "one of " if len(prices.groups) > 1 else ""
        duties.append(f"be in {one_of}{_groups_phrase(prices)}")
        of_groups = capacity * sum(group.per_color for group in prices.groups)
        limits.append(f"only {of_groups} of those in groups can be served")

    who = f"every {subject}"
    if prices.short_calls:
        who = f"all but {prices.short_calls} of the {subject}s"
    return f"{who} must {' or '.join(duties)}, and {' and '.join(limits)}"


def _price_clause(request: Request, prices: _PriceList, words: Wording, subject: str) -> str:
    priced = []
    if prices.links:
        names = [
            f"{_link_name(request, link, words)} at {number_text(link.price)}"
            for link in prices.links[:MOST_NAMED]
        ]
        priced.append(f"{counted(len(prices.links), 'link')} ({joined(names, len(prices.links))})")
    if prices.groups:
        priced.append(_groups_phrase(prices))

    worth = "its weight" if request.problem.weighted else "1"
    clause = (
        f"with prices on {' and on '.join(priced)}, the served calls can pay at most "
        f"{number_text(prices.income)}, and every {subject} pays at least {worth} on any route"
    )
    shortfall = prices.shortfall
    if shortfall:
        calls = counted(prices.short_calls, "call")
        clause += f", except for a shortfall of {number_text(shortfall)} on {calls}"
    if prices.income + shortfall != prices.bound:
        clause += "; the sum is rounded down, since calls are served whole"
    return clause


def _names_colors(request: Request) -> bool:
    """Say whether this is a recovery with several colours, each of which has its own room."""
    return request.problem.recovers and bool(request.instance.given_colors.any())


def _link_name(request: Request, link: _LinkPrice, words: Wording) -> str:
    name = words.link(link.edge)
    if _names_colors(request):
        name += f" in colour {link.color}"
    return name


def _groups_phrase(prices: _PriceList) -> str:
    groups = counted(len(prices.groups), "group")
    if all(group.per_color == 1 for group in prices.groups):
        return f"{groups} of calls that all meet"
    return f"{groups} of calls that all meet or form an odd cycle"


def _facts(
    request: Request, prices: _PriceList, words: Wording, cut_off: list[int]
) -> dict[str, Any]:
    """Return the data. Each price is a whole number, to be divided by `denominator`."""
    all_prices = [*(link.price for link in prices.links), *prices.groups.values()]
    denominator = math.lcm(*(price.denominator for price in all_prices))

    links = []
    for link in prices.links:
        entry = {"link": words.ends(link.edge), "price": int(link.price * denominator)}
        if request.problem.recovers:
            entry["color"] = link.color
        links.append(entry)
    groups = []
    for group, price in prices.groups.items():
        parts = [part.tolist() for part in group.parts]
        groups.append({"parts": parts, "price": int(price * denominator)})
    return {
        "bound": plain_number(prices.bound),
        "denominator": denominator,
        "links": links,
        "groups": groups,
        "cut_off": cut_off,
    }
