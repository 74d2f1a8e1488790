"""The kinds of variable. Each is one file: its declaration, its ``Variable`` and its moves."""

from .choice import Choice as Choice
from .integer import Integer as Integer
from .order import Order as Order
from .real import Real as Real
from .selection import Selection as Selection
