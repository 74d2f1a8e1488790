"""The owner of every call of a user's function.

A run has one :class:`Evaluator`. Teams may walk in other threads or processes, so it gives each
walk a :class:`Share` of the budget, and collects from the walks what their shares have learnt.
"""

from .evaluator import Evaluator as Evaluator
from .objective import Objective as Objective
from .share import Proposals as Proposals
from .share import Several as Several
from .share import Share as Share
