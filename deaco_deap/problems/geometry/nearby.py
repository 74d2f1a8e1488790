"""Each place's likely neighbours, found without looking at all pairs where there are points."""

import numpy as np

from ...compiler.kernels import i64, inline, inner, kernel
from ...core.checks import Array
from ...core.deadline import Deadline
from .metrics import GEO, SPHERE, Costs, on_sphere

_LEAF = 8
_CHUNK = 4096  # places between looks at the deadline
_PER_QUADRANT = 2


def embedding(costs: Costs) -> Array:
    """Points whose straight distances rank neighbours about as the metric does."""
    if costs.kind == GEO:
        return on_sphere(costs.points)
    in_space = costs.kind == SPHERE or costs.points[:, 2].any()  # the equator is flat too
    return costs.points if in_space else costs.points[:, :2]


def around(costs: Costs, nearest: int, deadline: Deadline) -> tuple[Array, Array] | None:
    """For each point, two neighbours a quadrant and then its ``nearest`` others.

    Clustered points need the quadrants: their nearest neighbours never leave the cluster. A point
    stands in for any neighbour that it lacks. Also returns an order that keeps close points close.
    Gives up with ``None`` at the deadline.
    """
    from scipy.spatial import KDTree

    if deadline.expired():
        return None
    points, size = embedding(costs), costs.size
    # A KD-tree is quadratic on repeated points, so they are parted by a hair.
    hair = 1e-12 * (np.abs(points).max() or 1.0)
    parted = points + hair * np.random.default_rng(0).random(points.shape)
    order = _curve_order(parted, deadline)
    if deadline.expired():
        return None
    parted = parted[order]
    tree = KDTree(parted, balanced_tree=False, compact_nodes=False)
    if costs.kind in (GEO, SPHERE):
        points = np.column_stack((np.arctan2(points[:, 1], points[:, 0]), points[:, 2]))
    plane = np.ascontiguousarray(points[order, :2])
    boxes = np.empty((2 << int(np.ceil(np.log2(max(1, size / _LEAF)))), 4))
    _bound(plane, boxes)
    found = np.empty((size, 4 * _PER_QUADRANT + nearest), np.uint32)
    ranks = list(range(2, min(nearest, size - 1) + 2))
    for first in range(0, size, _CHUNK):
        if deadline.expired():
            return None
        rows = np.arange(first, min(size, first + _CHUNK))
        chunk = np.repeat(rows, found.shape[1]).reshape(len(rows), -1)
        _quadrants(plane, boxes, chunk, np.empty(128, np.int64))
        if ranks:
            chunk[:, 4 * _PER_QUADRANT :][:, : len(ranks)] = tree.query(parted[rows], ranks)[1]
        found[order[rows]] = order[chunk]
    return found, order


def strip_order(costs: Costs) -> Array:
    """The points along strips that go to and fro: a rough tour for the price of one sort."""
    x, y = (costs.points[:, axis].copy() for axis in (0, 1))
    for values, steps in ((x, 2**24), (y, 2 * int((costs.size / 12) ** 0.5 + 1))):
        values -= values.min()
        values /= values.max() or 1.0
        values *= steps - 0.5
    along, strip = x.astype(np.int64), y.astype(np.int64)
    along ^= (strip & 1) * (2**24 - 1)
    return np.sort(strip << 48 | along << 24 | np.arange(costs.size)) & (2**24 - 1)


def _curve_order(points: Array, deadline: Deadline) -> Array:
    """The order of a KD-tree's leaves; unfinished if the deadline passes."""
    order = np.arange(len(points))
    points = np.array(points, order="C")
    span = _LEAF << int(np.ceil(np.log2(max(1, len(points) / _LEAF))))
    while span > _LEAF and not deadline.expired():
        _halve(points, order, span)
        span //= 2
    return order


@kernel
def _halve(points: Array, order: Array, span: int) -> None:
    """Part each stretch of ``span`` points at its middle, along its widest axis (quickselect)."""
    for first in range(0, len(points) - span // 2, span):
        low, high, middle = first, min(first + span, len(points)) - 1, first + span // 2
        widest, axis = -1.0, 0
        for d in range(points.shape[1]):
            least = most = points[low, d]
            for i in range(low, high + 1):
                least, most = min(least, points[i, d]), max(most, points[i, d])
            if most - least > widest:
                widest, axis = most - least, d
        while low < high:
            pivot, i, j = points[(low + high) // 2, axis], low, high
            while i <= j:
                while points[i, axis] < pivot:
                    i += 1
                while points[j, axis] > pivot:
                    j -= 1
                if i <= j:
                    order[i], order[j] = order[j], order[i]
                    for d in range(points.shape[1]):
                        points[i, d], points[j, d] = points[j, d], points[i, d]
                    i, j = i + 1, j - 1
            low, high = (i if middle > j else low), (j if middle < i else high)


@kernel
def _bound(plane: Array, boxes: Array) -> None:
    """Bounding boxes (least x, y, most x, y) in a heap whose leaves hold consecutive points."""
    leaves = len(boxes) // 2
    for node in range(len(boxes) - 1, 0, -1):
        for d in range(2):
            least, most = np.inf, -np.inf
            if node < leaves:
                least = min(boxes[2 * node, d], boxes[2 * node + 1, d])
                most = max(boxes[2 * node, d + 2], boxes[2 * node + 1, d + 2])
            else:
                for i in range(
                    (node - leaves) * _LEAF, min(len(plane), (node - leaves + 1) * _LEAF)
                ):
                    least, most = min(least, plane[i, d]), max(most, plane[i, d])
            boxes[node, d], boxes[node, d + 2] = least, most


@kernel
def _quadrants(plane: Array, boxes: Array, found: Array, stack: Array) -> None:
    """Each row of ``found`` comes filled with a point, and gets its two nearest a quadrant.

    At the end of a row of holes, the second may not lie straight behind the first, as a tour needs
    other ways out of there.
    """
    for row in range(len(found)):
        near = found[row]
        me = i64(near[0])
        for quadrant in range(4):
            _two_nearest(plane, boxes, stack, me, quadrant, me, near)
        for quadrant in range(4):
            first, second = i64(near[quadrant]), i64(near[quadrant + 4])
            opposite = i64(near[(quadrant + 2) % 4])
            is_end = opposite == me or not _in_line(plane, me, first, opposite)
            if is_end and second != me and _in_line(plane, me, first, second):
                _two_nearest(plane, boxes, stack, me, quadrant, first, near)


@inner
def _two_nearest(
    plane: Array, boxes: Array, stack: Array, me: int, quadrant: int, screen: int, near: Array
) -> None:
    """Unless ``screen`` is the point itself, those that lie behind it do not count."""
    leaves, x, y = len(boxes) // 2, plane[me, 0], plane[me, 1]
    first = second = np.inf
    near[quadrant] = near[quadrant + 4] = me
    depth, stack[0] = 1, 1
    while depth:
        depth -= 1
        node = stack[depth]
        x0, y0 = boxes[node, 0] - x, boxes[node, 1] - y
        x1, y1 = boxes[node, 2] - x, boxes[node, 3] - y
        if not _meets(quadrant, x0, y0, x1, y1) or _gap(boxes, node, x, y) >= second:
            continue
        if node < leaves:
            right = _gap(boxes, 2 * node + 1, x, y) < _gap(boxes, 2 * node, x, y)
            stack[depth], stack[depth + 1] = 2 * node + 1 - right, 2 * node + right
            depth += 2
            continue
        for i in range((node - leaves) * _LEAF, min(len(plane), (node - leaves + 1) * _LEAF)):
            dx, dy = plane[i, 0] - x, plane[i, 1] - y
            square = dx * dx + dy * dy
            if square < second and _meets(quadrant, dx, dy, dx, dy):
                if screen != me and i != screen and _in_line(plane, me, screen, i):
                    continue
                second, near[quadrant + 4] = square, i
                if square < first:
                    first, second = square, first
                    near[quadrant], near[quadrant + 4] = i, near[quadrant]


@inline
def _in_line(plane: Array, a: int, b: int, c: int) -> bool:
    x, y = plane[a, 0], plane[a, 1]
    return bool((plane[b, 0] - x) * (plane[c, 1] - y) == (plane[b, 1] - y) * (plane[c, 0] - x))


@inline
def _meets(quadrant: int, x0: float, y0: float, x1: float, y1: float) -> bool:
    """Whether a box meets a quadrant. Each has one half-axis, and none has the origin."""
    if quadrant < 2:
        return (x1 > 0) & (y1 >= 0) if quadrant == 0 else (x0 <= 0) & (y1 > 0)
    return (x0 < 0) & (y0 <= 0) if quadrant == 2 else (x1 >= 0) & (y0 < 0)


@inline
def _gap(boxes: Array, node: int, x: float, y: float) -> float:
    dx = max(boxes[node, 0] - x, x - boxes[node, 2], 0.0)
    dy = max(boxes[node, 1] - y, y - boxes[node, 3], 0.0)
    return dx * dx + dy * dy


def cheapest(matrix: Array, count: int, deadline: Deadline) -> Array | None:
    """For each row, the ``count`` cheapest other columns. Gives up with ``None`` at the deadline.

    Ties go to the columns just after the row's own, so that rows do not all choose the same.
    """
    size = len(matrix)
    found = np.repeat(np.arange(size, dtype=np.uint32), count).reshape(size, count)
    for first in range(0, size, 256):
        if deadline.expired():
            return None
        rows = np.ascontiguousarray(matrix[first : first + 256])
        _cheapest(rows, first, found[first : first + 256], np.empty(count))
    return found


@kernel
def _cheapest(rows: Array, first: int, found: Array, least: Array) -> None:
    size, count = rows.shape[1], len(least)
    for row in range(len(rows)):
        for k in range(count):
            least[k] = np.inf
        for column in range(first + row + 1 - size, first + row):
            k = count
            while k and rows[row, column] < least[k - 1]:
                k -= 1
                if k + 1 < count:
                    least[k + 1], found[row, k + 1] = least[k], found[row, k]
            if k < count:
                least[k], found[row, k] = rows[row, column], column % size
