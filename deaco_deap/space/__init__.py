"""The kinds of variable. A discrete one is one file: its declaration, ``Variable`` and moves.

To add a discrete one, first choose its marks. For example, ``Selection`` has a row for each item,
and two columns: out and in. Then write a file like ``selection.py``, with four parts:

1. A form: a ``NamedTuple`` with what the moves need. Its field ``value`` is the variable's value.
2. The moves, as the ``@inner`` functions that ``compile_ants`` in ``ants.py`` describes, under
   the same names. Number their kinds from 0. Their ``rng`` is no NumPy generator: draw with
   ``below`` or ``uniform`` from ``compiler/kernels.py``. ``suggest`` may be asked for any entry,
   even one that no value can use.
3. A subclass of ``Discrete``, with ``kernels = compile_ants(...)``. ``variable.py`` lists the
   attributes and methods that it needs. Its ``strongest`` may be greedy, but given pheromone with
   only one value's marks, it must return that value.
4. The class that users write: a frozen dataclass that subclasses ``Declaration``, and makes
   the third part in ``_variable``.

Import it below, and add a strategy for small instances to ``VARIABLES`` in
``tests/problems/generic/test_moves.py``, which checks the moves against the marks. To make it
public, list it in ``problems/generic/__init__.py``, ``__init__.pyi`` and the manual's API page.
"""

from .choice import Choice as Choice
from .integer import Integer as Integer
from .order import Order as Order
from .real import Real as Real
from .selection import Selection as Selection
