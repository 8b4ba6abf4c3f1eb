"""What can be drawn, and as which files. This loads no plotting library, to refuse quickly."""

from solvers.model import InputError, Instance

FORMATS = (".png", ".pdf", ".svg")

MOST_DRAWN_NODES = 5000
MOST_DRAWN_LEGS = 50_000


def require_drawable(instance: Instance) -> None:
    """Raise InputError if the instance is too large to draw."""
    require_drawable_size(len(instance.network.nodes), len(instance.legs))


def require_drawable_size(node_count: int, leg_count: int) -> None:
    """Raise InputError if there are too many nodes or legs. The counts may be lower bounds."""
    if node_count > MOST_DRAWN_NODES or leg_count > MOST_DRAWN_LEGS:
        raise InputError(
            f"is too large to draw; keep to {MOST_DRAWN_NODES:,} nodes and {MOST_DRAWN_LEGS:,} legs"
        )
