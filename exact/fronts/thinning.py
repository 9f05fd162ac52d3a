"""Few points that keep a front's gap, by the greedy rule for set covering (Chvátal 1979).

It takes a ledger in which that gap is proved. Every solution is equalled or beaten by some vector of
a lower bound set. Each of those must in turn be equalled or beaten by a point that is kept, once
that is made better by the gap. All comparisons are exact.
"""

import numpy as np

from truefront.exact.bounds.gap import corners_of
from truefront.exact.ledger import Ledger
from truefront.models.core.dominance import Vector, ranks

# The points that are compared as candidates to cover one other. More would gain little.
_MOST_CANDIDATES = 64
# The corners between more empty boxes take long to list.
_MOST_BOXES = 300


def fewest_within(ledger: Ledger, gap: float) -> list[Vector]:
    """Each objective's best is among them."""
    with ledger.lock:
        vectors, empty = sorted(ledger.points), ledger.largest_empty()
        ledger.region()  # which notes that the whole front is proved, if it is
    if not vectors:
        return []
    if len(ledger.root) <= 2 or len(empty) <= _MOST_BOXES:
        corners = corners_of(empty, ledger.root)
    else:
        corners = list(map(ledger.with_gap(min(gap, ledger.proved_gap)).improved, vectors))
    table, _ = ranks([*corners, *map(ledger.with_gap(gap).improved, vectors)])
    targets, reaches = np.split(table.T, [len(corners)])
    kept: set[int] = set()
    bests = [int(column.argmin()) for column in ranks(vectors)[0]]
    while len(targets) or bests:
        if bests:
            chosen = bests.pop()
        else:
            able = np.flatnonzero((reaches <= targets[0]).all(axis=1))
            able = able[::-1][:: -(-len(able) // _MOST_CANDIDATES)]
            chosen = int(max(able, key=lambda i: (reaches[i] <= targets).all(axis=1).sum()))
        kept.add(chosen)
        targets = targets[~(reaches[chosen] <= targets).all(axis=1)]
    return [vectors[i] for i in sorted(kept)]
