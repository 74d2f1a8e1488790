"""Costs that come in another shape than a full matrix: as a triangle, or as sparse entries."""

import io
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.checks import Array, fits_in_memory, floats
from ...core.errors import InputError

MOST_IN_MATRIX = 30_000


def check_matrix(size: int) -> None:
    check_limit(size)
    fits_in_memory(f"the costs between {size:,} places", 20.0 * size * size)


def check_limit(size: int) -> None:
    if size > MOST_IN_MATRIX:
        raise InputError(f"a matrix takes at most {MOST_IN_MATRIX:,} places, not {size:,}")


def forbidding(size: int) -> Array:
    """A matrix in which every edge is still forbidden."""
    check_matrix(size)
    return np.full((size, size), np.inf)


def completed(values: Any) -> Any:
    """A sparse matrix, or a triangle of ragged rows or NaN, as a full matrix. Others pass.

    A triangle needs three rows, as one gap in two is more likely a fault.
    """
    sparse = sys.modules.get("scipy.sparse")  # whoever has such a matrix has imported it
    if sparse is not None and sparse.issparse(values):
        return _from_sparse(values)
    if len(getattr(values, "shape", ())) == 2 or isinstance(values, list | tuple):
        check_limit(len(values))  # before anything is copied
    if isinstance(values, list | tuple) and all(hasattr(row, "__len__") for row in values):
        rows = [row for row in values if len(row)]
        if len(rows) > 2 and slope(list(map(len, rows))):
            rows = [floats("the matrix", row) for row in rows]
            if all(row.ndim == 1 for row in rows):
                return from_triangle(rows, len(rows) == len(values) and has_diagonal(rows))
    plain = type(values) is np.ndarray and values.dtype.kind in "iuf"  # and perhaps too big to copy
    return _mirrored(values if plain else floats("the matrix", values))


def slope(lengths: list[int]) -> int:
    """1 for the rows of a lower triangle, -1 for those of an upper one, and else 0."""
    rising = list(range(1, len(lengths) + 1))
    return (lengths == rising) - (lengths == rising[::-1])


def has_diagonal(rows: Sequence[Array]) -> bool:
    """Whether the triangle's slanted edge is zeros, blanks or one large placeholder."""
    edge = np.nan_to_num([row[-1 if len(rows[0]) == 1 else 0] for row in rows], posinf=np.inf)
    rest = np.nan_to_num(
        np.concatenate([row[:-1] if len(rows[0]) == 1 else row[1:] for row in rows])
    )
    return not edge.any() or bool((edge == edge[0]).all() and edge[0] >= 10 * rest.max())


def from_triangle(rows: Sequence[Array], diagonal: bool) -> Array:
    matrix = forbidding(size := len(rows) + (not diagonal))
    mask = np.tri(size, k=diagonal - 1, dtype=bool)
    mask = mask if len(rows[0]) == 1 else mask.T
    matrix[mask] = matrix.T[mask] = np.concatenate(rows)
    return matrix


def _mirrored(matrix: Array) -> Array:
    if matrix.ndim != 2 or not 2 < len(matrix) == matrix.shape[1]:
        return matrix
    for half in (matrix, matrix.T):
        if all(np.isnan(row[i + 1 :]).all() for i, row in enumerate(half)):
            return np.where(np.tri(len(half), dtype=bool), half, half.T)
        if len(half) > 3 and has_zero_half(half):
            warnings.warn(
                "all costs on one side of the diagonal are 0, and are taken as such; if the "
                "matrix is a triangle, leave that side empty (NaN)",
                stacklevel=2,
            )
    return matrix


def has_zero_half(matrix: Array) -> bool:
    """Whether all costs above the diagonal are 0, and a fair part of those below it are not."""
    if any(row[i + 1 :].any() for i, row in enumerate(matrix)):
        return False
    below = sum(np.count_nonzero(row[:i]) for i, row in enumerate(matrix))
    return int(below) >= max(1, len(matrix) - 2)


def _from_sparse(sparse: Any) -> Array:
    if sparse.ndim != 2 or sparse.shape[0] != sparse.shape[1]:
        raise InputError(f"the matrix must be square, but has shape {sparse.shape}")
    matrix, entries = forbidding(sparse.shape[0]), sparse.tocoo(copy=True)
    entries.sum_duplicates()
    matrix[entries.row, entries.col] = floats("the matrix", entries.data)
    return matrix


def read_sparse(data: bytes) -> Array:
    """A file from ``scipy.sparse.save_npz``."""
    from scipy.sparse import load_npz

    try:
        sparse = load_npz(io.BytesIO(data))
        if hasattr(sparse, "check_format"):
            sparse.check_format(full_check=True)
    except Exception as error:  # a damaged archive fails in many ways
        raise InputError(f"not a whole sparse matrix from scipy's save_npz: {error}") from None
    return _from_sparse(sparse)
