"""Units, each known by one usual spelling, and the factors between them."""

import functools
import re

TIME, LENGTH, WEIGHT, VOLUME, COUNT, MONEY = "time", "length", "weight", "volume", "count", "money"
LOAD_UNITS = (WEIGHT, VOLUME, COUNT)
COST_UNITS = (LENGTH, TIME, MONEY)

Kinds = tuple[str, ...]  # the likeliest first, as "m" is a metre or a minute

_METRES = "met(?:re|er)s?"
# Each unit's size, and its other spellings without their spaces and dots.
_UNITS: dict[str, dict[str, tuple[float, str]]] = {
    TIME: {
        "ms": (1 / 60_000, "milliseconds?"),
        "s": (1 / 60, "secs?|seconds?|sek|sekunden"),
        "min": (1, "m|mins|minutes?|minuten|minutos"),
        "h": (60, "hrs?|hours?|std|stunden?|heures?|horas?"),
        "days": (1440, "d|day|tage?"),
        "weeks": (10_080, "week|wks?|wochen?"),
    },
    LENGTH: {
        "mm": (1e-6, f"milli{_METRES}"),
        "cm": (1e-5, f"centi{_METRES}"),
        "m": (1e-3, _METRES),
        "km": (1, f"kms|kilo{_METRES}"),
        "ft": (3.048e-4, "feet|foot"),
        "yd": (9.144e-4, "yds|yards?"),
        "mi": (1.609344, "miles?"),
        "nmi": (1.852, "nauticalmiles?"),
    },
    WEIGHT: {
        "g": (1e-3, "gram(?:me?)?s?"),
        "kg": (1, "kgs|kilos?|kilogram(?:me?)?s?"),
        "t": (1e3, "tonnes?|tonnen|metrictons?"),
        "tons": (1e3, "ton"),
        "oz": (0.028349523125, "ounces?"),
        "lb": (0.45359237, "lbs|pounds?"),
        "short tons": (907.18474, "(?:short|us)tons?"),
    },
    VOLUME: {
        "ml": (1e-3, "cm3|ccm|millilit(?:re|er)s?"),
        "l": (1, "ltrs?|dm3|lit(?:re|er)s?"),
        "hl": (100, "hectolit(?:re|er)s?"),
        "m3": (1e3, f"cbm|cum|cubic(?:m|{_METRES})"),
        "cu ft": (28.316846592, "ft3|cft|cu(?:bic)?(?:ft|feet|foot)"),
        "cu yd": (764.554857984, "yd3|cu(?:bic)?(?:yds?|yards?)"),
        "us gal": (3.785411784, "usgal(?:lon)?s?"),
        "imp gal": (4.54609, "(?:uk|imp|imperial)gal(?:lon)?s?"),
    },
    COUNT: {"pcs": (1, "pc|pieces?|units?|items?|ea|stk|stück")},
    MONEY: {
        "€": (1, "eur|euros?"),
        "$": (1, r"usd|us\$|dollars?"),
        "£": (1, "gbp|pounds?"),
        "cents": (0.01, "cent|ct|¢|pence"),
    },
}
_KINDS = {unit: kind for kind, units in _UNITS.items() for unit in units}
_SIZES = {unit: size for units in _UNITS.values() for unit, (size, _) in units.items()}
MINUTES = {unit: _SIZES[unit] for unit in _UNITS[TIME]}  # in each

_ASIDES = re.compile(
    r"(?:/|\bper\b|\bpro\b).*|\b(?:in|gross|net|brutto|netto|max|maximum|total|approx|ca|est|"
    r"estimated|actual|planned|optional|required|each|daily)\b"
)
_ENDING = re.compile(r"(?:secs?|seconds|mins?|minutes|hrs?|hours)$")


@functools.lru_cache(1000)
def unit_named(word: str, kinds: Kinds) -> str:
    """The usual spelling of a unit of one of these kinds, or nothing."""
    bare = re.sub(r"[\s.^]", "", word.lower()).replace("³", "3")
    for kind in kinds:
        for unit, (_, others) in _UNITS[kind].items():
            if bare == unit or re.fullmatch(others, bare):
                return unit
    return ""


def unit_of_time(word: str) -> str:
    return unit_named(word, (TIME,))


def any_unit(word: str, kinds: Kinds) -> str:
    """The same for any word. One that we do not know is a unit of its own."""
    return unit_named(word, (*kinds, *_UNITS)) or " ".join(word.lower().split()).rstrip(".")


def kind_of_unit(unit: str) -> str:
    return _KINDS.get(unit, "")


def unit_in(heading: str, kinds: Kinds) -> str:
    """The unit of one of these kinds that a heading names, or nothing."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[-80:]).lower()
    before, *brackets = re.split(r"[(\[]", spaced, maxsplit=1)
    if re.search(r"[hm]:[ms]{2}", spaced) or re.search(r"\b[0-9]{2}", "".join(brackets)):
        return ""  # h:mm, or a multiple such as 1000 kg
    words = _words(before)
    untimed = tuple(kind for kind in kinds if kind != TIME)  # "min load" has no minutes
    found = [unit_named(word, kinds) for word in _pairs(_words("".join(brackets)))]
    found += [unit_named(word, kinds) for word in _pairs(words[-2:])[:-1] or words]
    found += [unit_named(word, untimed) for word in words]
    found += [unit_named(word, kinds) for word in _ENDING.findall("".join(words))]
    return next(filter(None, found), "")


def unknown_unit_in(heading: str) -> str:
    """What a heading has in brackets, if that may be a unit."""
    bracket = re.search(r"[(\[]([^()\[\]]*)[)\]]$", heading[-80:].lower())
    words = _ASIDES.sub("", bracket[1]).replace(".", " ").split() if bracket else []
    return " ".join(words) if len(words) <= 2 and re.search(r"[^\W\d]", "".join(words)) else ""


def factor(unit: str, wanted: str) -> float | None:
    """From one unit to another, or ``None`` if there is none. It is 1 unless both are given."""
    if not unit or not wanted or _singular(unit) == _singular(wanted) != "m":
        return 1.0
    pair = {unit, wanted}
    kind = kind_of_unit(unit)
    if not kind or kind != kind_of_unit(wanted):
        return None
    two_currencies = kind == MONEY and "cents" not in pair
    unclear = "tons" in pair and pair & {"lb", "oz", "short tons"}  # beside these it may be short
    return None if two_currencies or unclear else _SIZES[unit] / _SIZES[wanted]


def smallest(units: list[str]) -> str:
    return min(units, key=lambda unit: _SIZES.get(unit, float("inf")))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+\^?3?|[€$£¢]", text.replace("³", "3"))


def _pairs(words: list[str]) -> list[str]:
    """Two words together, as in cu ft, and then each alone. The last comes first."""
    return [a + b for a, b in zip(words, words[1:], strict=False)][::-1] + words[::-1]


def _singular(unit: str) -> str:
    return re.sub("e?s?$", "", unit, count=1)
