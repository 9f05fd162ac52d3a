"""Branch and bound for whole fronts of integer programs.

The points found so far leave boxes in which others may lie (Klamroth, Lacour and Vanderpooten 2015).
Neighbouring boxes have nearly the same relaxation, so one tree searches several at once. Its bound
is Lagrangian: any multipliers on the rows give an inequality that every solution keeps. A simplex in
doubles suggests them, and the inequality prunes only past a bound on its own rounding (Neumaier and
Shcherbina 2004), so a wrong multiplier costs time and no point.

It takes bounded whole variables and sums of up to 15 digits, and its proofs are exact.

`search` hands out the ledger's open boxes, and `steps` searches them with the compiled `tree`.
"""

from truefront.exact.homes import Bounds, DirectEngine, Home


def _bounds() -> Bounds:
    from truefront.exact.problems.program import bounds

    return bounds


def _engine() -> DirectEngine:
    from truefront.exact.problems.program import engine

    return engine


HOME = Home(bounds=_bounds, engine=_engine)
