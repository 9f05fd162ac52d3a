"""A flexible job shop has no engine of its own: CP-SAT proves its front in the ε-constraint search.

Both workloads depend on the choice of machines alone. So each solve minimises the total workload,
which the solver's linear relaxation bounds closely, and only breaks ties by the makespan.
"""

from truefront.exact.homes import Bounds, Home


def _bounds() -> Bounds:
    from truefront.exact.problems.flexible_job_shop import bounds

    return bounds


HOME = Home(bounds=_bounds, engine=None, lexicographic=(1, 0))
