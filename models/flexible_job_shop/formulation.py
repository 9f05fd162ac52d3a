"""With times in units of `model.tick`:

x[j, o, m]          operation o of job j is done on machine m
start[j, o]         when it starts
latest_end          the makespan
most_work           the greatest workload of a machine
ahead[j, o, k, p]   operation o of job j comes before operation p of job k, if they share a machine
"""

from itertools import combinations, pairwise

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

from truefront.models.core.evaluation import Rows
from truefront.models.core.formulation import (
    Assignment,
    Formulation,
    Interval,
    Resource,
    ValueOf,
    coefficient,
    in_units,
)
from truefront.models.core.numbers import ratio
from truefront.models.flexible_job_shop.instance import FlexibleJobShop


def build(shop: FlexibleJobShop, intervals: bool = False) -> Formulation:
    ticks, (least, most) = shop.ticks, shop.ranges
    horizon = most[0]
    model = pyo.ConcreteModel(name=shop.problem)
    model.tick = pyo.Param(initialize=coefficient(shop.tick), within=pyo.Any)
    model.x = x = pyo.Var([(*op, m) for op in ticks for m in ticks[op]], within=pyo.Binary)
    model.start = start = pyo.Var(list(ticks), within=pyo.Integers, bounds=(0, horizon))
    model.latest_end = pyo.Var(within=pyo.Integers, bounds=(least[0], horizon))
    model.most_work = pyo.Var(within=pyo.Integers, bounds=(least[2], most[2]))
    end = {op: start[op] + sum(t * x[*op, m] for m, t in ticks[op].items()) for op in ticks}
    users = {m: [op for op in ticks if m in ticks[op]] for m in shop.machines}
    work = {m: sum(ticks[op][m] * x[*op, m] for op in users[m]) for m in users}
    after = {a: start[b] for route in shop.jobs.values() for a, b in pairwise(route)}

    @model.Constraint(list(ticks))
    def one_machine(model: pyo.ConcreteModel, j: str, o: int) -> RelationalExpression:
        return sum(x[j, o, m] for m in ticks[j, o]) == 1

    @model.Constraint(list(ticks))
    def precedence(model: pyo.ConcreteModel, j: str, o: int) -> RelationalExpression:
        return end[j, o] <= after.get((j, o), model.latest_end)

    @model.Constraint(shop.machines)
    def workload(model: pyo.ConcreteModel, m: str) -> RelationalExpression:
        return work[m] <= model.most_work

    # It puts the workloads into the makespan's linear relaxation, which sequencing hardly enters.
    model.work_fits = pyo.Constraint(expr=model.most_work <= model.latest_end)
    model.makespan = pyo.Objective(expr=in_units(model.latest_end, shop.tick))
    model.total_workload = pyo.Objective(expr=in_units(sum(work.values()), shop.tick))
    model.max_workload = pyo.Objective(expr=in_units(model.most_work, shop.tick))

    rivals = [
        (a, b, m)
        for m in ([] if intervals else users)
        for a, b in combinations(users[m], 2)
        if a[0] != b[0]
    ]
    model.ahead = pyo.Var(list(dict.fromkeys((*a, *b) for a, b, _ in rivals)), within=pyo.Binary)
    model.machine = pyo.ConstraintList()
    for a, b, m in rivals:
        # With these, a row that is switched off holds for any starts within the horizon.
        off_a, off_b = horizon + ticks[a][m], horizon + ticks[b][m]
        ahead, apart = model.ahead[*a, *b], 2 - x[*a, m] - x[*b, m]
        model.machine.add(start[a] + ticks[a][m] <= start[b] + off_a * (1 - ahead + apart))
        model.machine.add(start[b] + ticks[b][m] <= start[a] + off_b * (ahead + apart))
    resources = [
        Resource(1, [Interval(start[op], ticks[op][m], present=x[*op, m]) for op in users[m]])
        for m in (users if intervals else [])
    ]

    def encode(rows: Rows) -> Assignment:
        evaluation = shop.evaluate(rows)
        tasks, values = {task[:2]: task for task in evaluation.tasks}, evaluation.objectives or {}
        yield from ((x[*op, task.place], 1) for op, task in tasks.items())
        yield from ((start[op], ratio(task.start, shop.tick)) for op, task in tasks.items())
        yield model.latest_end, ratio(values["makespan"], shop.tick)
        yield model.most_work, ratio(values["max_workload"], shop.tick)
        for key, ahead in model.ahead.items():
            a, b = tasks[key[:2]], tasks[key[2:]]
            yield ahead, int(a.place == b.place and b.end > a.start)

    def decode(value: ValueOf) -> Rows:
        """A solver leaves starts as late as its limits allow, so they are moved up."""
        on = {key[:2]: key[2] for key, chosen in x.items() if value(chosen)}
        # The sort is stable, so a job's operations of no length stay in their order.
        return shop.schedule(
            on, sorted(ticks, key=lambda op: (value(start[op]), ticks[op][on[op]]))
        )

    return Formulation(model, encode, decode, resources)
