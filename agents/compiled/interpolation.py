"""Reading a curve from a table of its values, so that any shape costs the same."""

from .arrays import Singles
from .compiling import inlined
from .lanes import Lanes, ceil, least, most, pick, pick_next


@inlined
def interpolated(table: Singles, position: Lanes) -> Lanes:
    """A straight line between the entries on either side of a position, and level beyond the table's ends."""
    # In this order the limits also turn a NaN into 0, so that no position can fall outside the table.
    position = least(most(position, 0), len(table) - 1)
    below = most(ceil(position) - 1, 0)
    low = pick(table, below)
    return low + (position - below) * (pick_next(table, below) - low)
