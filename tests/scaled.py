"""Small mixed programs in careless units, each with its true front worked out in fractions.

Every choice of the binaries is tried, and the rest follows by a greedy rule. Nothing here imports
the product.
"""

import random
from fractions import Fraction
from itertools import product


class Model:
    """Builds the stored form of a program."""

    def __init__(self, name):
        self.fields = {"problem": "program", "name": name}
        self.fields |= {"variables": [], "constraints": [], "objectives": []}

    def variable(self, name, upper=None, integer=False, lower=0):
        entry = {"name": name, "lower": lower, "upper": upper, "integer": integer}
        self.fields["variables"].append(entry)
        return name

    def binary(self, name):
        return self.variable(name, 1, True)

    def row(self, terms, lower=None, upper=None):
        rows = self.fields["constraints"]
        rows.append({"name": f"c{len(rows) + 1}", "terms": terms, "lower": lower, "upper": upper})

    def minimise(self, name, terms, constant=0):
        goals = self.fields["objectives"]
        goal = {"name": name, "terms": terms, "constant": constant, "sign": 1}
        goals.append(goal | {"position": len(goals)})


class Draw(random.Random):
    def scale(self, least=-4, most=9):
        return Fraction(10) ** self.randint(least, most)

    def amount(self, scale, least=0.5, most=9.0):
        return Fraction(round(100 * self.uniform(least, most)), 100) * scale

    def big_m(self, needed):
        return max(needed, self.choice([needed, self.scale(3, 9), self.scale(6, 9)]))


def switch(model, draw, terms, binary, big_m):
    """Σ terms ≤ M · binary, either way round."""
    if draw.random() < 0.7:
        model.row(terms | {binary: -big_m}, upper=0)
    else:
        model.row({name: -w for name, w in terms.items()} | {binary: big_m}, lower=0)


def fixed_charge(draw):
    """Depots with a fixed cost serve customers. A depot may be paid to close instead."""
    model, sites, customers = (
        Model("fixed-charge"),
        range(draw.randint(2, 5)),
        range(draw.randint(1, 4)),
    )
    size, price, rent = draw.scale(-4, 7), draw.scale(-4, 4), draw.scale(-2, 8)
    demand = [draw.amount(size * draw.choice([1, 1, 1, 100])) for _ in customers]
    unit = [[draw.amount(price) for _ in customers] for _ in sites]
    fixed, land = [draw.amount(rent) for _ in sites], [draw.randint(1, 9) for _ in sites]
    big_m, is_inverted = draw.big_m(sum(demand)), draw.random() < 0.25
    flag = [model.binary(f"site{s}") for s in sites]
    ship = [[model.variable(f"ship{s}_{c}") for c in customers] for s in sites]
    for c in customers:
        model.row({ship[s][c]: 1 for s in sites}, demand[c], draw.choice([demand[c], None]))
    for s in sites:
        if is_inverted:
            model.row(dict.fromkeys(ship[s], 1) | {flag[s]: big_m}, upper=big_m)
        else:
            switch(model, draw, dict.fromkeys(ship[s], 1), flag[s], big_m)
    sign = -1 if is_inverted else 1
    model.minimise("land", {flag[s]: sign * land[s] for s in sites}, is_inverted * sum(land))
    costs = {ship[s][c]: unit[s][c] for s in sites for c in customers}
    costs |= {flag[s]: sign * fixed[s] for s in sites}
    model.minimise("cost", costs, is_inverted * sum(fixed))

    def outcome(used):
        shipping = sum(demand[c] * min(unit[s][c] for s in used) for c in customers)
        return sum(land[s] for s in used), shipping + sum(fixed[s] for s in used)

    return model, [outcome(used) for used in subsets(sites) if used]


def lot_sizing(draw):
    """Set-up hours against the cost of stock, with nothing but a big M to bound a run."""
    model, periods = Model("lot-sizing"), range(draw.randint(3, 7))
    size, price, per_pack = draw.scale(-4, 7), draw.scale(-4, 4), draw.choice([1, 1, 1000])
    demand = [draw.amount(size) for _ in periods]
    hours, holding = [draw.randint(1, 9) for _ in periods], [draw.amount(price) for _ in periods]
    big_m = draw.big_m(sum(demand) * per_pack)
    run = [model.binary(f"run{t}") for t in periods]
    make = [model.variable(f"make{t}") for t in periods]
    left = [model.variable(f"left{t}", draw.choice([None, max(10**9, big_m)])) for t in periods]
    for t in periods:
        before = {left[t - 1]: 1} if t else {}
        model.row(before | {make[t]: Fraction(1, per_pack), left[t]: -1}, demand[t], demand[t])
        switch(model, draw, {make[t]: 1}, run[t], big_m)
    model.minimise("hours", dict(zip(run, hours, strict=True)))
    model.minimise("stock", dict(zip(left, holding, strict=True)))

    def outcome(runs):
        made_in = [max(r for r in runs if r <= t) for t in periods]
        stock = sum(demand[t] * sum(holding[made_in[t] : t]) for t in periods)
        return sum(hours[t] for t in runs), stock

    return model, [outcome(runs) for runs in subsets(periods) if 0 in runs]


def penalty(draw):
    """Plants with a capacity meet one demand. What they leave unmet is fined, or forbidden."""
    model, plants = Model("penalty"), range(draw.randint(2, 5))
    size, price = draw.scale(-4, 8), draw.scale(-4, 2)
    capacity = [draw.amount(size) for _ in plants]
    unit, crews = [draw.amount(price) for _ in plants], [draw.randint(1, 5) for _ in plants]
    rent = draw.choice([size * price, draw.scale(0, 7)])
    fixed = [draw.amount(rent) for _ in plants]
    some = sum(draw.sample(capacity, 2))
    demand = draw.choice([draw.amount(size, 4, 25), some, some + size / 10**4])
    fine = draw.choice([None, *[max(draw.scale(3, 7), 10 * price)] * 4])
    on = [model.binary(f"on{p}") for p in plants]
    out = [model.variable(f"out{p}", capacity[p]) for p in plants]
    short = {} if fine is None else {model.variable("short"): fine}
    model.row(dict.fromkeys([*out, *short], 1), demand, demand)
    for p in plants:
        switch(model, draw, {out[p]: 1}, on[p], draw.big_m(capacity[p]))
    model.minimise("crews", dict(zip(on, crews, strict=True)))
    model.minimise("cost", dict(zip(on + out, fixed + unit, strict=True)) | short)

    def outcome(used):
        cost, unmet = sum(fixed[p] for p in used), demand
        for p in sorted(used, key=unit.__getitem__):
            cost += unit[p] * min(unmet, capacity[p])
            unmet -= min(unmet, capacity[p])
        if not unmet or fine:
            return sum(crews[p] for p in used), cost + unmet * (fine or 0)
        return None

    return model, list(filter(None, map(outcome, subsets(plants))))


FAMILIES = (fixed_charge, lot_sizing, penalty)


def subsets(items):
    for mask in product((False, True), repeat=len(items)):
        yield [item for item, is_in in zip(items, mask, strict=True) if is_in]


def case(seed):
    """A program in its stored form, and its front."""
    model, vectors = FAMILIES[seed % len(FAMILIES)](Draw(seed))
    front = []
    for vector in sorted(vectors):
        if not front or vector[1] < front[-1][1]:
            front.append(vector)
    return model.fields, front


def is_near(a, b):
    return abs(a - b) <= max(Fraction(1, 10**6) * abs(b), Fraction(1, 10**9))


def no_worse(a, b):
    return all(x <= y or is_near(x, y) for x, y in zip(a, b, strict=True))


def false_claims(result, front):
    """Each thing that the result says and the true front denies."""
    for point in result.points:
        if not any(no_worse(true, point.vector) for true in front):
            yield f"{point.vector} cannot be reached"
        for true in front if point.proven else ():
            if all(x <= y for x, y in zip(true, point.vector, strict=True)) and not no_worse(
                point.vector, true
            ):
                yield f"{point.vector} is beaten by {true}"
    for true in front if result.status in ("complete", "infeasible") else ():
        if not any(no_worse(vector, true) for vector in result.vectors):
            yield f"{true} is missing"
