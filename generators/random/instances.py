"""The family `random`: a random network with random calls."""

from generators.family import Family, Random, Settings
from generators.random.topologies import TOPOLOGY, random_network
from generators.random.traffic import TRAFFIC, with_traffic
from solvers.model import Instance


def _build(settings: Settings, random: Random) -> Instance:
    return with_traffic(random_network(settings, random), settings, random)


RANDOM = Family("a random tree of rings with random calls", (*TOPOLOGY, *TRAFFIC), _build)
