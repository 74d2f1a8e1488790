"""A user's own problem, from its cost function. These have no files, and so no registry entry."""

from ...space import Choice as Choice
from ...space import Integer as Integer
from ...space import Order as Order
from ...space import Real as Real
from ...space import Selection as Selection
from . import search as search  # registers itself
from .function import Function as Function
from .model import Assignment as Assignment
from .model import Permutation as Permutation
from .model import Subset as Subset
from .outcome import Outcome as Outcome
