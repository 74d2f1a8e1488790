"""What to tell a user whose table has a column that a tour cannot use."""

from ...io.tables import contents
from ...io.tables.choices import flag
from ...io.tables.reading import Reading
from ...io.tables.roles import Unused

_OF_A_FLEET = ("demand", "time window", "service time", "prize", "capacity")
_FLEET = "--capacity, --vehicles, --depot or --speed (the same keywords of load)"


def advice(reading: Reading | None, unused: Unused) -> str:
    assert reading is not None  # only a table has columns
    has_pairs = not reading.has_rows
    has_axes = reading.values.shape[1] == 2 and not (reading.geographic or reading.is_matrix)
    heading = unused.heading
    if has_pairs and unused.holds == contents.NUMBERS:
        return f"to minimise it instead, say {flag('cost', heading)}"
    if unused.constraint in _OF_A_FLEET:
        return f"a tour has no loads or times; to plan routes with them, give {_FLEET}"
    if unused.holds == contents.TIMES:
        return f"to plan routes with it, say {flag('closes', heading)}, or the role opens or window"
    if unused.holds == contents.NUMBERS and not unused.constraint:
        axis = f"; as a third coordinate, {flag('z', heading)}" * has_axes
        return f"to plan routes with it, say {flag('demand', heading)} and --capacity{axis}"
    return "a tour does not model that"
