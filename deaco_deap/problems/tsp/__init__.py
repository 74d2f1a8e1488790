"""The travelling salesman problem."""

from .model import TSP

__all__ = ["TSP"]
