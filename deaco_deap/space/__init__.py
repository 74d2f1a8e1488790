"""The kinds of variable. Each is one file: its declaration, its ``Variable`` and its moves.

To add a discrete one, first choose its marks. For example, ``Selection`` has a row for each item,
and two columns: out and in. Then write a file like ``selection.py``, with four parts:

1. A form: a ``NamedTuple`` with what the moves need. Its field ``value`` is the variable's value.
2. The moves, as the ``@inner`` functions that ``compile_ants`` describes, under the same names.
   Number their kinds from 0. Their ``rng`` is no NumPy generator: draw with ``below`` or
   ``uniform``. ``suggest`` may be asked for any entry, even one that no value can use.
3. A subclass of ``Discrete``, with ``kernels = compile_ants(...)``. Its ``strongest`` may be
   greedy, but one value's marks alone must give that value back.
4. The class that users write: a frozen dataclass that subclasses ``Declaration``.

Import it below, and add a strategy for small instances to ``VARIABLES`` in ``test_moves.py``, which
checks the moves against the marks. To make it public, list it in ``problems/generic/__init__.py``,
``__init__.pyi`` and the manual's API page.
"""

from .choice import Choice as Choice
from .integer import Integer as Integer
from .order import Order as Order
from .real import Real as Real
from .selection import Selection as Selection
