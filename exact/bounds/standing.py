"""What a ledger proves of a set of points, in the terms of a result or a check."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from truefront.exact.bounds.gap import corners_of, gap_of, on_steps, shortfalls
from truefront.exact.fronts.boxes import boxes_of
from truefront.exact.ledger import Ledger
from truefront.models.core.dominance import Vector, nondominated
from truefront.models.core.result import Box
from truefront.support.clock import loading

# By the number of objectives. With more, the corners between the boxes take too long to list.
_MOST_BOXES = {1: math.inf, 2: math.inf, 3: 4000, 4: 600, 5: 150}
_MOST_BOXES_BEYOND = 40


class Standing(NamedTuple):
    """The fields of these names in a result and in a check."""

    front_gap: float | None
    lower_bounds: tuple[Box, ...]
    hypervolume_ratio_bound: float | None


def standing(ledger: Ledger, vectors: Sequence[Vector], unexplored: Sequence[Vector]) -> Standing:
    """Some solution equals or beats each of `vectors`. `unexplored` is the ledger's own."""
    with loading():
        from truefront.exact.bounds.coverage import ratio_bound
    held = [vectors[i] for i in nondominated(vectors)]
    corners = _lower_bound_set(ledger, held) if unexplored else sorted(ledger.points)
    return Standing(
        gap_of(held, corners),
        tuple(map(ledger.to_box, corners)) if unexplored else (),
        ratio_bound(ledger, held, unexplored),
    )


def _lower_bound_set(ledger: Ledger, held: Sequence[Vector]) -> list[Vector]:
    empty = [on_steps(ledger.surely(box), ledger) for box in ledger.largest_empty()]
    most = _MOST_BOXES.get(len(ledger.root), _MOST_BOXES_BEYOND)
    if len(empty) > most:
        empty = _most_telling(empty, boxes_of(held, ledger.root), ledger.root, int(most))
    return corners_of(empty, ledger.root)


def _most_telling(
    empty: list[Vector], boxes: list[Vector], root: Vector, most: int
) -> list[Vector]:
    """About `most` of the empty boxes, and more if fewer would leave a wider gap."""
    best, shares = shortfalls(boxes, empty, root)
    widest = max(shares)
    kept: list[Vector] = []
    waiting = sorted(range(len(boxes)), key=shares.__getitem__)
    while waiting:
        kept.append(empty[best[waiting.pop()]])
        _, left = shortfalls([boxes[i] for i in waiting], kept[-1:], root)
        waiting = [i for i, share in zip(waiting, left, strict=True) if share > widest]
    spare = max(0, most - len(kept))
    return list(dict.fromkeys([*kept, *(empty[i * len(empty) // spare] for i in range(spare))]))
