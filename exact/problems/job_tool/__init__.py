"""Branch and bound in time order, for shops in which the work centres are the bottleneck.

The idea. With m centres, a deadline D and total work W, the centres can be idle for mD - W in all.
Schedules are built from time 0, and each wait for a tool uses up some of that budget. Near the
optimum the budget is small, so most partial schedules die young. Deadlines are tried from the load
bound upwards, and each that fails is a proved bound.

The bound. The jobs that have not started will cause waits of their own. Read backwards in time, a
schedule is one of the mirrored shop, in which each job's operations are reversed, and there those
jobs come first. So one search of the mirrored shop, with about half the budget, records for every
set of jobs the least idle time of running that set alone. A node is closed when its idle time so
far and that of its waiting jobs exceed the budget. Two searches with half the budget cost far less
than one with all of it.

Why it is valid. Taking jobs out of a schedule leaves a schedule, so the waiting jobs cannot do
better among the others than alone. A set that the mirrored search never reached needs more than
that search's budget. All arithmetic is in whole numbers.
"""

from truefront.exact.homes import Bounds, DirectEngine, Home


def _bounds() -> Bounds:
    from truefront.exact.problems.job_tool import bounds

    return bounds


def _engine() -> DirectEngine:
    from truefront.exact.problems.job_tool import engine

    return engine


HOME = Home(bounds=_bounds, engine=_engine)
