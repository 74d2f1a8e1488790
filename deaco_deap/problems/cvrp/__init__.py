"""The capacitated vehicle routing problem."""

from .model import CVRP

__all__ = ["CVRP"]
