"""The part of the Pyomo model in which operations share the copies of a tool.

first[j, o, k, r]  (j, o) comes before (k, r), if they have the same copy
holds[j, o, n]     (j, o) has the n-th copy of its tool; only where there are several
bought[t, n]       the n-th copy of tool t, a spare, is bought
"""

from collections.abc import Sequence
from itertools import combinations

import pyomo.environ as pyo

from truefront.models.core.formulation import Assignment, Interval, Resource, in_units, total
from truefront.models.core.numbers import Number, ratio
from truefront.models.job_tool.instance import JobTool, lanes

# An operation, as (job, number).
Key = tuple[str, int]
Spans = dict[Key, tuple[Number, Number]]


def add_spares(model: pyo.ConcreteModel, shop: JobTool) -> None:
    stock = shop.stock
    spares = [(t, n) for t in stock for n in range(stock[t].owned + 1, stock[t].most + 1)]
    model.bought = pyo.Var(spares, within=pyo.Binary)
    model.spares = pyo.ConstraintList()
    for (t, n), bought in model.bought.items():
        if (t, n - 1) in model.bought:
            model.spares.add(bought <= model.bought[t, n - 1])
        if n == 1:
            model.spares.add(bought == 1)
    for t, (owned, most, _) in stock.items():
        if not most:
            model.spares.add(model.latest_end <= -1)  # no schedule can do without the tool
        elif most > (least := max(1, owned)):
            # Implied, but it tells the relaxation what each spare can save.
            savings = (
                (shop.busy_for(t, n - 1) - shop.busy_for(t, n), model.bought[t, n])
                for n in range(least + 1, most + 1)
            )
            model.spares.add(model.latest_end >= shop.busy_for(t, least) - total(savings))
    if shop.has_spares:
        step = shop.steps[1]
        cost = total((ratio(stock[t].spare_cost, step), v) for (t, _), v in model.bought.items())
        model.tool_cost = pyo.Objective(expr=in_units(cost, step))


def add_turns(model: pyo.ConcreteModel, shop: JobTool, tools: Sequence[str], horizon: int) -> None:
    """Linear constraints by which two operations with one copy of these tools take turns."""
    copies = {
        user[:2]: range(1, shop.stock[t].most + 1)
        for t in tools
        for user in shop.users[t]
        if shop.stock[t].most > 1
    }
    rivals = [(a, b) for t in tools for a, b in combinations(shop.users[t], 2) if a.job != b.job]
    # The order of the rows is part of the model's hash, by which stored results know it.
    place = {operation: i for i, operation in enumerate(shop.sequence)}
    rivals.sort(key=lambda pair: (place[pair[0]], place[pair[1]]))
    model.first = pyo.Var([(*a[:2], *b[:2]) for a, b in rivals], within=pyo.Binary)
    model.holds = pyo.Var([(*op, n) for op in copies for n in copies[op]], within=pyo.Binary)
    model.tool = pyo.ConstraintList()
    for (one, other), first in zip(rivals, model.first.values(), strict=True):
        a, b = one[:2], other[:2]
        a_ends, b_ends = model.start[a] + shop.ticks([one]), model.start[b] + shop.ticks([other])
        for apart in [2 - model.holds[*a, n] - model.holds[*b, n] for n in copies.get(a, ())] or [
            0
        ]:
            model.tool.add(a_ends <= model.start[b] + horizon * (1 - first + apart))
            model.tool.add(b_ends <= model.start[a] + horizon * (first + apart))
    for t in tools:
        users = [user for user in shop.users[t] if user[:2] in copies]
        for op in (user[:2] for user in users):
            model.tool.add(sum(model.holds[*op, n] for n in copies[op]) == 1)
            for n in copies[op][shop.stock[t].owned :]:
                model.tool.add(model.holds[*op, n] <= model.bought[t, n])
        for n in copies[users[0][:2]] if users else ():
            work = total((shop.ticks([user]), model.holds[*user[:2], n]) for user in users)
            model.tool.add(model.latest_end >= work)


def tool_resources(model: pyo.ConcreteModel, shop: JobTool, horizon: int) -> list[Resource]:
    """A resource for each tool, in which a spare that is not bought takes up a place throughout.

    A resource of several places overlooks operations of no length, so their tools take turns.
    """
    linear = [
        t
        for t, users in shop.users.items()
        if shop.stock[t].most > 1 and not all(user.time for user in users)
    ]
    add_turns(model, shop, linear, horizon)
    intervals = {
        t: [Interval(model.start[user[:2]], shop.ticks([user])) for user in users]
        for t, users in shop.users.items()
        if t not in linear
    }
    spares = [(t, n) for t, n in model.bought if t in intervals and n > 1]
    model.unbought = pyo.Var(spares, within=pyo.Binary)
    # Intervals are made of variables, so even these two constants are.
    always = {"from": (0, 0), "until": (horizon, horizon)} if spares else {}
    model.always = pyo.Var(list(always), within=pyo.Integers, bounds=lambda _, end: always[end])
    for (t, n), unbought in model.unbought.items():
        model.spares.add(unbought + model.bought[t, n] == 1)
        begin, end = model.always.values()
        intervals[t].append(Interval(begin, end, end, unbought))
    return [Resource(max(1, shop.stock[t].most), intervals[t]) for t in intervals]


def tool_values(model: pyo.ConcreteModel, shop: JobTool, spans: Spans) -> Assignment:
    needed = {}
    for t, users in shop.users.items():
        taken = lanes([spans[user[:2]] for user in users])
        needed[t] = 1 + max(taken)
        for user, lane in zip(users, taken, strict=True):
            if (key := (*user[:2], lane + 1)) in model.holds:
                yield model.holds[key], 1
    yield from ((v, int(spans[k[:2]][1] <= spans[k[2:]][0])) for k, v in model.first.items())
    yield from ((v, int(n <= needed[t])) for (t, n), v in model.bought.items())
    if hasattr(model, "unbought"):
        yield from ((v, int(n > needed[t])) for (t, n), v in model.unbought.items())
        yield from ((v, v.lb) for v in model.always.values())
