"""What a ledger proves of a set of points, in the terms of a result or a check."""

from collections.abc import Sequence
from typing import NamedTuple

from truefront.exact.bounds.gap import corners_of, gap_of, most_telling, on_steps
from truefront.exact.ledger import Ledger
from truefront.exact.region import boxes_of
from truefront.models.core.dominance import Vector, nondominated
from truefront.models.core.result import Box
from truefront.support.clock import loading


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
    kept = most_telling(empty, boxes_of(held, ledger.root), ledger.root)
    return corners_of([empty[i] for i in kept], ledger.root)
