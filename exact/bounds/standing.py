"""What a ledger proves of a set of points, in the terms of a result or a check."""

import math
from collections.abc import Sequence
from itertools import compress
from operator import not_
from typing import NamedTuple

from truefront.exact.bounds.gap import corners_of, gap_of, on_steps, shortfalls, widest_share
from truefront.exact.ledger import Ledger
from truefront.exact.region import boxes_of
from truefront.models.core.dominance import Vector, at_most, nondominated
from truefront.models.core.result import Box
from truefront.support.clock import loading

# By the number of objectives. With more boxes, the corners between them take too long to list.
_MOST_BOXES = {1: math.inf, 2: math.inf, 3: 3000, 4: 600, 5: 200, 6: 80}
_MOST_BOXES_BEYOND = 25
# Far more than the error of a share that was worked out in floats.
_ROUNDING = 1e-12


class Standing(NamedTuple):
    """The fields of these names in a result and in a check."""

    front_gap: float | None
    lower_bounds: tuple[Box, ...]
    hypervolume_ratio_bound: float | None


def standing(ledger: Ledger, vectors: Sequence[Vector], unexplored: Sequence[Vector]) -> Standing:
    """Some solution equals or beats each of `vectors`. `unexplored` is the ledger's, with no gap."""
    with loading():
        from truefront.exact.bounds.coverage import ratio_bound
    is_archive = ledger.points.keys() == set(vectors)
    held = sorted(vectors) if is_archive else [vectors[i] for i in nondominated(vectors)]
    if not unexplored:
        return Standing(gap_of(held, sorted(ledger.points)), (), None)
    empty = ledger.largest_empty()
    if len(empty) <= _MOST_BOXES.get(len(ledger.root), _MOST_BOXES_BEYOND):
        corners = corners_of([_certain(box, ledger) for box in empty], ledger.root)
        gap = gap_of(held, corners)
    elif corners := _improved(ledger, held, unexplored if is_archive else None):
        gap = widest_share(held, corners)
    else:
        ideal = tuple(ledger.least(k, ledger.root) for k in range(len(ledger.root)))
        gap = gap_of(held, corners := [_certain(ideal, ledger)])
    return Standing(gap, tuple(map(ledger.to_box, corners)), ratio_bound(ledger, held, unexplored))


def _certain(box: Vector, ledger: Ledger) -> Vector:
    return on_steps(ledger.surely(box), ledger)


def _improved(ledger: Ledger, held: list[Vector], boxes: Sequence[Vector] | None) -> list[Vector]:
    """The points, all made better by one share, so that they are a lower bound set; or none.

    A share of up to 1 keeps the order of values, so the boxes of the better points are `boxes`,
    which the points leave open, made better in the same way. Each must then be empty.
    """
    proved = math.inf if boxes is None else ledger.proved_gap
    if boxes is None:
        boxes = boxes_of(held, ledger.root)
        boxes = list(compress(boxes, map(not_, ledger.are_empty(boxes))))
    empty = ledger.largest_empty()
    nearest, shares = shortfalls(boxes, empty, ledger.root)
    share = float(shares.max(initial=0)) + _ROUNDING + 2 * (ledger.instance.tolerance or 0)
    if not held or min(share, proved) > 1:
        return []
    corners = list(map(ledger.with_gap(min(share, proved)).improved, held))
    if share < proved:
        columns = zip(zip(*held, strict=True), zip(*corners, strict=True), strict=True)
        better = [dict(zip(*pair, strict=True)) for pair in columns]
        smaller = (tuple(map(dict.get, better, box, box)) for box in boxes)
        if not all(map(at_most, smaller, map(empty.__getitem__, nearest.tolist()))):
            return []
    return [_certain(corner, ledger) for corner in corners]
