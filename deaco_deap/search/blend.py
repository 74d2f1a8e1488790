"""The form of both of Ant Colony System's updates."""

from typing import NamedTuple

import numpy as np

from ..core.checks import Array


class Blend(NamedTuple):
    """An entry becomes ``kept * entry + (1 - kept) * level``."""

    kept: float = 1.0
    level: float = 0.0
    mirrored: bool = False  # whether (j, i) follows (i, j)

    def apply(self, matrix: Array, marks: Array) -> None:
        """Change the entries at these flat indices, each once."""
        rows, columns = np.divmod(marks, matrix.shape[1])
        blended = self.kept * matrix[rows, columns] + (1 - self.kept) * self.level
        matrix[rows, columns] = blended
        if self.mirrored:
            matrix[columns, rows] = blended
