"""Branch and bound on where the tools go, for one set of machines at a time.

The idea. Within a set of machines the set-up cost is fixed, so a new point must lie in a box of the
(machining, handling) plane that is left by the points that cost no more to set up. One tree serves
all the boxes under one edge of those points' hull. It branches on whether a tool is placed on a
machine, and once the tools are settled, on an operation's option.

The bound. Only four kinds of rule tie the parts together: an operation needs its tool on its
machine, and tool lives, machine times and magazines are limited. Each gets a Lagrange multiplier.
Then every part takes its cheapest route through the machines, a shortest path, and every tool goes
where it earns most. The sum is a lower bound on a weighted sum of the two costs, and it rules out
each box whose own weighted sum is less. Subgradient steps move the multipliers, and the weights
too, towards ruling out the highest box that is left.

Why it is valid. A feasible plan breaks no rule, so at multipliers that are not negative it is
charged nothing, and the relaxed optimum cannot exceed its cost (Geoffrion 1974). That holds for any
multipliers and weights, however they were found. The bound is computed in floating point, and is
lowered by more than its rounding error; plans are checked and compared in whole numbers.
"""

from truefront.exact.homes import Bounds, DirectEngine, Home


def _bounds() -> Bounds:
    from truefront.exact.problems.allocation import bounds

    return bounds


def _engine() -> DirectEngine:
    from truefront.exact.problems.allocation import engine

    return engine


HOME = Home(bounds=_bounds, engine=_engine)
