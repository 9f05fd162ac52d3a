"""Each part's cheapest route through the machines, by dynamic programming along its operations.

It takes each option's Lagrangian cost. A pass each way gives the cheapest route through every
option, and an option is removed only if that route is too dear by more than the rounding error.
"""

import math

import numpy as np

from truefront.exact.problems.shops.arrays import Routes
from truefront.support.compiled import helper
from truefront.support.lanes import (
    Lanes,
    above,
    barred,
    entry,
    lane_of_least,
    least,
    lowest_lane,
    minimum,
    only,
    put,
    row,
)


@helper
def cheapest_routes(routes: Routes) -> float:
    """The cost of all routes, given `stop` and `per_move`. Fills in `arrival` and `forward`."""
    cost, operations = 0.0, len(routes.follows)
    for operation in range(operations):
        stop = row(routes.stop, operation)
        arrival = only(0, stop)
        if routes.follows[operation]:
            per_move = routes.per_move[operation]
            arrival = _after_a_move(
                routes, routes.forward, operation - 1, per_move, routes.move_from
            )
        put(routes.arrival, operation, arrival)
        put(routes.forward, operation, arrival + stop)
        if operation + 1 == operations or not routes.follows[operation + 1]:
            cost += least(arrival + stop)
    return cost


@helper
def _after_a_move(routes: Routes, costs: Lanes, at: int, per_move: float, moves: Lanes) -> Lanes:
    """For each machine, the least of row `at` of `costs` plus a move between the two."""
    best = entry(costs, at, routes.members[0]) + per_move * row(moves, routes.members[0])
    for machine in routes.members[1:]:
        best = minimum(best, entry(costs, at, machine) + per_move * row(moves, machine))
    return best


@helper
def trace_routes(routes: Routes) -> None:
    """Make the cheapest routes the relaxed plan."""
    per_move, machine, lagrangian = 0.0, 0, routes.lagrangian
    routes.taken[:] = 0
    for operation in range(len(routes.follows) - 1, -1, -1):
        onward = per_move * row(routes.move_to, machine)
        machine = lane_of_least(row(routes.forward, operation) + onward)
        per_move = routes.per_move[operation] * routes.follows[operation]
        best = routes.first_row[operation]
        for r in range(best + 1, routes.first_row[operation + 1]):
            best = r if entry(lagrangian, r, machine) < entry(lagrangian, best, machine) else best
        routes.row[operation], routes.machine[operation] = best, machine
        routes.taken[best] = 1 << machine


@helper
def forget_visits(routes: Routes) -> None:
    for r in range(len(routes.taken)):
        put(routes.visits, r, only(0, row(routes.visits, r)))


@helper
def count_visit(routes: Routes, share: float) -> None:
    for r in routes.row:
        visits = row(routes.visits, r)
        put(routes.visits, r, visits + only(routes.taken[r], only(0, visits) + share))


@helper
def remove_costly_options(routes: Routes, alive: np.ndarray, slack: float, rounding: float) -> None:
    """Remove each option whose cheapest route costs over `slack` more than its part's cheapest.

    By now `lagrangian` may include what else taking the option would add to the bound.
    """
    follows, per_move, allowed = False, 0.0, 0.0
    for operation in range(len(routes.follows) - 1, -1, -1):
        onward = only(0, row(routes.stop, operation))
        if follows:
            onward = _after_a_move(routes, routes.stop, operation + 1, per_move, routes.move_to)
        else:
            cheapest = least(row(routes.forward, operation))
            allowed = slack + cheapest + 2 * rounding * (slack + abs(cheapest))
        for r in range(routes.first_row[operation], routes.first_row[operation + 1]):
            through = row(routes.arrival, operation) + row(routes.lagrangian, r) + onward
            alive[r] &= ~above(through, allowed)
        # From here on `stop` includes the rest of the route.
        put(routes.stop, operation, row(routes.stop, operation) + onward)
        follows, per_move = routes.follows[operation], routes.per_move[operation]


@helper
def count_options(routes: Routes, alive: np.ndarray, operation: int) -> int:
    """0, 1, or 2 for more. An only option joins the plan, and no other is left `taken`."""
    options, chosen = 0, 0
    for r in range(routes.first_row[operation], routes.first_row[operation + 1]):
        routes.taken[r] = 0
        if alive[r]:
            options, chosen = options + (2 if alive[r] & (alive[r] - 1) else 1), r
    if options == 1:
        routes.row[operation], routes.machine[operation] = chosen, lowest_lane(alive[chosen])
        routes.taken[chosen] = alive[chosen]
    return min(options, 2)


@helper
def branch_on_an_option(routes: Routes, load: Lanes, yes: np.ndarray, no: np.ndarray) -> None:
    """Of the heavy options, on one that the relaxed plans took about half of the time."""
    lowest, chosen, chosen_row, machine = math.inf, 0, 0, 0
    for operation in range(len(routes.follows)):
        for r in range(routes.first_row[operation], routes.first_row[operation + 1]):
            if yes[r] and not routes.taken[r]:
                share = row(routes.visits, r)
                score = barred(yes[r], share * (share - 1.1) * (1.0 + row(load, r)))
                if least(score) < lowest:
                    lowest, machine = least(score), lane_of_least(score)
                    chosen, chosen_row = operation, r
    yes[routes.first_row[chosen] : routes.first_row[chosen + 1]] = 0
    yes[chosen_row] = 1 << machine
    no[chosen_row] &= ~(1 << machine)
