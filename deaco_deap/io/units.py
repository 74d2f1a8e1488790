"""The units of length, weight and volume in headings."""

import re

# Each spelling, with its size in the first one.
LENGTHS = {r"km|kilomet(?:re|er)s?": 1.0, r"m|met(?:re|er)s?": 1e-3, r"mi|miles?": 1.609344}
WEIGHTS = {r"kgs?|kilos?": 1.0, r"t|tonnes?|tons?": 1e3, r"lbs?|pounds": 0.45359237, "g": 1e-3}
VOLUMES = {r"l|lit(?:re|er)s?": 1.0, r"m3|m³|cbm": 1e3, r"ft3|ft³|cuft": 28.316846592}


def size_in(heading: str, units: dict[str, float]) -> float | None:
    """That of the unit which a heading names, if it names one of these."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[-80:]).lower()
    words = re.split(r"[\W_]+", spaced)
    found = (size for unit, size in units.items() if any(re.fullmatch(unit, w) for w in words))
    return next(found, None)


def factor(heading: str, wanted: str, *tables: dict[str, float]) -> float:
    """From the unit in one heading to that in another. It is 1 unless both name theirs."""
    for units in tables:
        own, other = size_in(heading, units), size_in(wanted, units)
        if own and other:
            return own / other
    return 1.0
