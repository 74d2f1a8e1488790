"""Graph colouring."""

from .model import GraphColoring

__all__ = ["GraphColoring"]
