"""Random integer programs of the classic kinds, drawn as in the literature's test sets."""

import random

from truefront.models.program.instance import Constraint, Objective, Program, Variable


def _program(name, rows, costs, sign=1, most=1):
    variables = [Variable(f"x{j}", 0, most, True) for j in range(len(costs[0]))]
    constraints = [Constraint(f"c{i}", *row) for i, row in enumerate(rows)]
    goals = [Objective(f"z{k}", dict(enumerate(each)), 0, sign) for k, each in enumerate(costs)]
    return Program(name, variables, constraints, goals)


def _costs(rng, size, objectives, most):
    return [[rng.randint(1, most) for _ in range(size)] for _ in range(objectives)]


def _exactly_one(groups):
    return [(dict.fromkeys(group, 1), 1, 1) for group in groups]


def knapsack(items, limits, objectives, copies=1, seed=0):
    rng = random.Random(seed)
    weights = [{j: rng.randint(10, 100) for j in range(items)} for _ in range(limits)]
    rows = [(terms, None, copies * sum(terms.values()) // 2) for terms in weights]
    name = f"knapsack {items}×{limits}" + (f", {copies} of each" if copies > 1 else "")
    return _program(name, rows, _costs(rng, items, objectives, 100), -1, copies)


def conflicting_knapsack(items, seed=0):
    """The two profits are opposed, and an item weighs about their sum. The front is long."""
    rng = random.Random(seed)
    first = [rng.randint(1, 1000) for _ in range(items)]
    second = [rng.randint(max(900 - v, 1), min(1100 - v, 1000)) for v in first]
    weights = {j: first[j] + second[j] + rng.randint(-200, 200) for j in range(items)}
    rows = [(weights, None, sum(weights.values()) // 2)]
    return _program(f"conflicting knapsack {items}", rows, [first, second], -1)


def correlated_knapsack(items, seed=0):
    """The first profit is the weight and a constant, so the relaxation tells items apart badly."""
    rng = random.Random(seed)
    weights, second = _costs(rng, items, 2, 100)
    rows = [(dict(enumerate(weights)), None, sum(weights) // 2)]
    return _program(f"correlated knapsack {items}", rows, [[w + 10 for w in weights], second], -1)


def assignment(size, objectives, seed=0):
    rows = _exactly_one(range(i * size, (i + 1) * size) for i in range(size))
    rows += _exactly_one(range(j, size**2, size) for j in range(size))
    costs = _costs(random.Random(seed), size**2, objectives, 20)
    return _program(f"assignment {size}", rows, costs)


def generalised_assignment(jobs, agents, objectives, seed=0):
    rng = random.Random(seed)
    rows = _exactly_one(range(j, jobs * agents, jobs) for j in range(jobs))
    for i in range(agents):
        needs = {i * jobs + j: rng.randint(5, 25) for j in range(jobs)}
        rows.append((needs, None, 4 * sum(needs.values()) // (5 * agents)))
    costs = _costs(rng, jobs * agents, objectives, 40)
    return _program(f"generalised assignment {jobs}×{agents}", rows, costs)


def covering(elements, sets, objectives, most=200, seed=0):
    rng = random.Random(seed)
    covers = (rng.sample(range(sets), rng.randint(2, sets // 10)) for _ in range(elements))
    rows = [(dict.fromkeys(cover, 1), 1, None) for cover in covers]
    return _program(f"covering {elements}×{sets}", rows, _costs(rng, sets, objectives, most))


def packing(elements, sets, objectives, seed=0):
    rng = random.Random(seed)
    rivals = (rng.sample(range(sets), rng.randint(2, 4)) for _ in range(elements))
    rows = [(dict.fromkeys(group, 1), None, 1) for group in rivals]
    return _program(f"packing {elements}×{sets}", rows, _costs(rng, sets, objectives, 20), -1)


def partitioning(elements, sets, objectives, seed=0):
    """Each element can also stand alone, so there is a solution. Larger sets cost more."""
    rng = random.Random(seed)
    members = [[i] for i in range(elements)]
    members += [rng.sample(range(elements), rng.randint(2, 6)) for _ in range(sets - elements)]
    rows = _exactly_one([j for j in range(sets) if i in members[j]] for i in range(elements))
    costs = [
        [200 + rng.randint(1, 300 * len(group)) for group in members] for _ in range(objectives)
    ]
    return _program(f"partitioning {elements}×{sets}", rows, costs)


def location(sites, customers, objectives, seed=0):
    """A customer is served from one site, which must be open."""
    rng, size = random.Random(seed), sites * (customers + 1)
    rows = _exactly_one(range(c * sites, (c + 1) * sites) for c in range(1, customers + 1))
    rows += [({j: 1, j % sites: -1}, None, 0) for j in range(sites, size)]
    costs = [
        [rng.randint(1, 100) * (4 if j < sites else 1) for j in range(size)]
        for _ in range(objectives)
    ]
    return _program(f"location {sites}×{customers}", rows, costs)


def general(variables, limits, objectives, seed=0):
    """Integers up to 20, and a fifth of all coefficients negative."""
    rng = random.Random(seed)

    def numbers():
        return [rng.randint(1, 100) * rng.choice([1, 1, 1, 1, -1]) for _ in range(variables)]

    weights = [numbers() for _ in range(limits)]
    rows = [(dict(enumerate(row)), None, max(100, sum(row))) for row in weights]
    costs = [numbers() for _ in range(objectives)]
    return _program(f"general {variables}×{limits}", rows, costs, -1, 20)
