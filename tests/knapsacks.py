"""A seeded knapsack with any number of objectives."""

import random

from truefront.models.program.instance import Constraint, Objective, Program, Variable


def knapsack(items, objectives, extra=()):
    rng = random.Random(items)

    def terms():
        return {j: rng.randint(10, 99) for j in range(items)}

    variables = [Variable(f"x{j}", 0, 1, True) for j in range(items)]
    goals = [Objective(f"z{k}", terms(), 0, -1) for k in range(objectives)]
    return Program("k", [*variables, *extra], [Constraint("c", terms(), None, 27 * items)], goals)
