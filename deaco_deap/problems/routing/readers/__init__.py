"""Which reader a routing file needs."""

from ....core.errors import InputError
from ....io.source import Source
from ....io.tables.choices import ORDER_ROLES
from ..cvrp import CVRP
from ..vrp import VRP
from . import orders, solomon, vrplib


def holds_vrp(source: Source) -> bool:
    """Whether the file or the user asks for more than a :class:`CVRP` has."""
    if source.kind == "vrp" or source.options.keys() & set(orders.FLAGS):
        return True
    if source.kind is None and source.choices.gives(*ORDER_ROLES):
        return True
    file = source.keywords
    if not file:
        return _is_solomon(source)
    untyped = not file.word("TYPE") and "DEMAND_SECTION" in file.sections
    capacitated = untyped or file.word("TYPE") in vrplib.CAPACITATED_TYPES
    return capacitated and vrplib.goes_beyond_capacity(file)


def read_vrp(source: Source) -> VRP:
    file = source.keywords
    if not file and not _is_solomon(source):
        return orders.read_orders(source)
    for flag in source.options.keys() & set(orders.FLAGS):
        option = f"{flag}= (--{flag.replace('_', '-')})"
        raise InputError(f"{option} is for a table of orders, but this file has its fleet")
    rounding = source.options.get("rounding")
    closed = source.options.get("closed")
    if not file:
        return solomon.read_solomon(source.text, rounding, closed)
    stated = file.word("TYPE")
    if stated not in ("", *vrplib.CAPACITATED_TYPES, *vrplib.TYPES):
        raise file.error(file.line("TYPE"), f"the type {stated} is not a supported kind of routing")
    return vrplib.read_vrp(file, rounding, closed)


def read_cvrp(source: Source) -> CVRP:
    if source.keywords is None:
        raise InputError("the file has no VRPLIB keywords, so it is not of the kind cvrp")
    return vrplib.read_cvrp(source.keywords, source.options.get("rounding"))


def _is_solomon(source: Source) -> bool:
    return source.is_plain and solomon.is_solomon(source.text)
