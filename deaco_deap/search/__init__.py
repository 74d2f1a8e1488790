"""A search: how ants work on a problem. It is all that operators and presets ask of one."""

from .lookup import new_search as new_search
from .lookup import search_of as search_of
from .lookup import unprepared as unprepared
from .parts import LEAST_TEAMS as LEAST_TEAMS
from .parts import Archives as Archives
from .parts import Defaults as Defaults
from .parts import Shortcuts as Shortcuts
from .parts import Task as Task
from .parts import TrailLayout as TrailLayout
from .parts import WarmUp as WarmUp
from .protocol import Search as Search
