"""Plan which matchings form triplets, from the lengths of the chains and cycles alone."""

from dataclasses import dataclass, field

from solvers.trees.five_thirds.chains import Matching, Strand

# A strand's number, and a position in one of its arrangements.
Place = tuple[int, int]


@dataclass(frozen=True)
class Triplet:
    """Three matchings that are coloured together, with four colours."""

    places: list[Place]
    spares: int = 0
    may_waive: bool = False


@dataclass
class Grouping:
    """`arrangements[s]` lists the orders in which strand s may be cut: a choice of its spare."""

    arrangements: list[list[list[Matching]]] = field(default_factory=list)
    triplets: list[Triplet] = field(default_factory=list)
    leftovers: list[Place] = field(default_factory=list)


def group(strands: list[Strand], thirds: int) -> Grouping:
    """A long chain gives (first, second, last). The rest of it, like a whole cycle, is a *run*,
    cut into consecutive triplets, then pairs, then one *spare* if its length is odd.
    """
    grouping = Grouping()
    pairs: list[list[Place]] = []
    spares: list[Place] = []
    short_chains: list[list[Place]] = []
    reserved = max(0, thirds - sum(not strand.is_cycle for strand in strands))
    for number, strand in enumerate(strands):
        run = [(number, position) for position in range(len(strand.matchings))]
        if not strand.is_cycle:
            head, run = run[:3], run[3:]
            if len(head) == 3:
                grouping.triplets.append(Triplet(head))
            else:
                short_chains.append(head)
        consecutive = min(reserved, len(run) // 3)
        reserved -= consecutive
        grouping.triplets += [Triplet(run[3 * i : 3 * i + 3]) for i in range(consecutive)]
        run = run[3 * consecutive :]
        pairs += [run[i : i + 2] for i in range(0, len(run) - 1, 2)]
        spares += run[len(run) // 2 * 2 :]
        grouping.arrangements.append(_arrangements(strand, has_spare=len(run) % 2 == 1))

    def spare() -> Place:
        if not spares:
            spares.extend(pairs.pop())
        return spares.pop()

    for chain in sorted(short_chains, key=len, reverse=True):
        if 2 * len(pairs) + len(spares) < 3 - len(chain):
            grouping.leftovers += chain
        elif len(chain) == 2:
            grouping.triplets.append(Triplet([*chain, spare()], spares=1))
        elif pairs:
            grouping.triplets.append(Triplet(chain + pairs.pop()))
        else:
            grouping.triplets.append(Triplet([*chain, spare(), spare()], 2, may_waive=True))
    while 2 * len(pairs) + len(spares) >= 3:
        if pairs:
            grouping.triplets.append(Triplet([*pairs.pop(), spare()], 1, may_waive=True))
        else:
            grouping.triplets.append(Triplet([spare(), spare(), spare()], 3, may_waive=True))
    grouping.leftovers += spares + [place for pair in pairs for place in pair]
    return grouping


def _arrangements(strand: Strand, has_spare: bool) -> list[list[Matching]]:
    """Each begins with a chain's (first, second, last), and ends with the spare."""
    matchings = strand.matchings
    if strand.is_cycle:
        turns = range(1, min(3, len(matchings)) + 1) if has_spare else [0]
        return [matchings[turn:] + matchings[:turn] for turn in turns]
    if len(matchings) < 3:
        return [matchings]
    readings = [matchings, matchings[::-1]] if has_spare else [matchings]
    return [[*reading[:2], reading[-1], *reading[2:-1]] for reading in readings]
