"""Branch and bound on the options and the tools' homes, and at each leaf on the order of work.

The idea. Within a set of machines the set-up cost is fixed, so a new point must lie in a box of the
(cost, time) plane. All of cost, and all of time but the makespan, follows from the options and the
homes. So the tree decides those first. Few of its leaves are near a box, and for each of them a
small job-shop search looks for a makespan that would take it inside.

The bound. A makespan is at least the time for which any one machine, tool or part is held, and so
at least any weighted mean of those times. With such a mean in its place, time is a sum over
options, moves and fetches. The limits get Lagrange multipliers, and so does the link between an
option and its tool: the option pays it, and the tool is paid it for serving the option. Then every
part takes its cheapest route, a shortest path, and every tool picks its best home. The sum bounds a
weighted sum of cost and time, and rules out each box whose own weighted sum is less. Subgradient
steps move the multipliers, the mean and the weights.

Why it is valid. In a feasible plan the tools get just what the options pay, no limit is passed, and
the mean is at most the makespan. So the relaxed optimum cannot exceed the plan's weighted sum, at
any multipliers (Geoffrion 1974). The bound is computed in doubles and lowered by more than its
rounding error; schedules are built and compared in whole numbers.
"""

from truefront.exact.homes import Bounds, DirectEngine, Home


def _bounds() -> Bounds:
    from truefront.exact.problems.dynamic_allocation import bounds

    return bounds


def _engine() -> DirectEngine:
    from truefront.exact.problems.dynamic_allocation import engine

    return engine


HOME = Home(bounds=_bounds, engine=_engine)
