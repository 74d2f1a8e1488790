"""A user's own problem, from its cost function. These have no files, and so no registry entry."""

from . import search as search  # registers itself
from .function import Function as Function
from .model import Assignment as Assignment
from .model import Permutation as Permutation
from .model import Subset as Subset
from .outcome import Outcome as Outcome
from .variables import Choice as Choice
from .variables import Integer as Integer
from .variables import Order as Order
from .variables import Real as Real
from .variables import Selection as Selection
