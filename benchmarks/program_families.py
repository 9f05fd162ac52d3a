"""Random integer programs of the four classic kinds, drawn as in the literature's test sets."""

import random

from truefront.models.program.instance import Constraint, Objective, Program, Variable


def _program(name, size, rows, rng, objectives, most, sign=1):
    variables = [Variable(f"x{j}", 0, 1, True) for j in range(size)]
    constraints = [Constraint(f"c{i}", *row) for i, row in enumerate(rows)]
    goals = [
        Objective(f"z{k}", {j: rng.randint(1, most) for j in range(size)}, 0, sign)
        for k in range(objectives)
    ]
    return Program(name, variables, constraints, goals)


def knapsack(items, limits, objectives, seed=0):
    rng = random.Random(seed)
    weights = [{j: rng.randint(10, 100) for j in range(items)} for _ in range(limits)]
    rows = [(terms, None, sum(terms.values()) // 2) for terms in weights]
    return _program(f"knapsack {items}×{limits}", items, rows, rng, objectives, 100, -1)


def assignment(size, objectives, seed=0):
    rows = [({i * size + j: 1 for j in range(size)}, 1, 1) for i in range(size)]
    rows += [({i * size + j: 1 for i in range(size)}, 1, 1) for j in range(size)]
    return _program(f"assignment {size}", size**2, rows, random.Random(seed), objectives, 20)


def covering(elements, sets, objectives, seed=0):
    rng = random.Random(seed)
    covers = (rng.sample(range(sets), rng.randint(2, sets // 10)) for _ in range(elements))
    rows = [(dict.fromkeys(cover, 1), 1, None) for cover in covers]
    return _program(f"covering {elements}×{sets}", sets, rows, rng, objectives, 200)


def partitioning(elements, sets, objectives, seed=0):
    """Each element can also stand alone, so there is a solution."""
    rng = random.Random(seed)
    members = [[i] for i in range(elements)]
    members += [rng.sample(range(elements), rng.randint(2, 6)) for _ in range(sets - elements)]
    rows = [({j: 1 for j in range(sets) if i in members[j]}, 1, 1) for i in range(elements)]
    return _program(f"partitioning {elements}×{sets}", sets, rows, rng, objectives, 1000)
