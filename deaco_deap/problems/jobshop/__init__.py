"""Job shop scheduling."""

from .model import JobShop

__all__ = ["JobShop"]
