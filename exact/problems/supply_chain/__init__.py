"""Dynamic programming where the network is like a tree, and branch and bound on the rest.

The idea. Stages in series or in parallel fold into one *block*, whose *modes* are the best trades
of cost for time. An assembly or distribution tree folds to one block, which is its front. What is
left of any other network is its *core*. There the least cost is proved for one deadline after
another, each one step below the lead time of the last point, by branching on the blocks' modes.

The bound. The rule that a customer starts after its supplier finishes gets Lagrange multipliers, one
for each time, which fall with time: the customer pays the one at its start, and the supplier is paid
the one at its finish. Then every block picks its start and its mode alone, and the sum of their
least costs is the bound. Message passing raises it, and one deadline's multipliers start the next.

Why it is valid. In a real schedule a customer starts no sooner than its supplier finishes, so it
pays no more than the supplier gets. The blocks' Lagrangian costs then add up to no more than the
schedule's cost, whatever the multipliers are. They are doubles, and a node is closed only past a
margin for their rounding; solutions are compared in whole numbers.
"""

from truefront.exact.homes import Bounds, DirectEngine, Home


def _bounds() -> Bounds:
    from truefront.exact.problems.supply_chain import bounds

    return bounds


def _engine() -> DirectEngine:
    from truefront.exact.problems.supply_chain import engine

    return engine


HOME = Home(bounds=_bounds, engine=_engine)
