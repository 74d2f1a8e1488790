"""DEACO for DEAP: ant colony optimisation in which differential evolution evolves the pheromone."""

from importlib.util import find_spec as _find_spec

import lazy_loader

from .migrations import paths as _paths

__version__ = "0.4.0"

# Names are imported on first use, so that `deaco --help` does not wait for numba.
__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
# `import *` must work without the extras that these two need.
_optional = {"plot"} if _find_spec("distributed") else {"plot", "dask_map"}
__all__ = [name for name in _names if name not in _optional]

_paths.install()
