"""The routing model of `shop_formulation`, and, with times in units of `model.tick`,

home[t, h]               tool t is at home on machine h
fetch[p, o, t, h, m]     tool t comes from h to m for operation o of part p
start, length, end[p, o]
first[p, o, q, r]        (p, o) comes before (q, r), if they share a machine or a tool
"""

from itertools import combinations

import pyomo.environ as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import NumericExpression
from pyomo.core.expr.relational_expr import RelationalExpression

from truefront.models.core.evaluation import Rows
from truefront.models.core.formulation import (
    Assignment,
    Formulation,
    Interval,
    Resource,
    ValueOf,
    at_most,
    coefficient,
    in_units,
    total,
)
from truefront.models.core.numbers import Number, ratio, simplest, whole_units
from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.models.shop.choices import grouped
from truefront.models.shop.formulation import (
    at_most_if,
    chosen_options,
    routing_model,
    routing_values,
)
from truefront.models.shop.instance import Operation


def build(shop: DynamicAllocation, intervals: bool = False) -> Formulation:
    model, x = routing_model(shop)
    homes = _add_homes(model, shop, x)
    horizon = _add_timing(model, shop, x, homes)
    _add_objectives(model, shop, x)
    resources = _resources(model, shop, x) if intervals else []
    if not intervals:
        _add_sequencing(model, shop, x, horizon)

    def encode(rows: Rows) -> Assignment:
        yield from routing_values(shop, model, rows)
        for row in rows:
            p, o, m, t, h = (row[column.name] for column in shop.solution_columns[:5])
            yield model.home[t, h], 1
            yield model.fetch[p, o, t, h, m], 1
            if intervals:
                yield model.on[p, o, m], 1
                yield model.using[p, o, t], 1
        spans = {
            task[:2]: (ratio(task.start, shop.tick), ratio(task.end, shop.tick))
            for task in shop.evaluate(rows).tasks
        }
        for op, (start, end) in spans.items():
            yield from (
                (model.start[op], start),
                (model.length[op], end - start),
                (model.end[op], end),
            )
        yield model.makespan, max(end for _, end in spans.values())
        for key in () if intervals else model.first:
            yield model.first[key], int(spans[key[:2]][1] <= spans[key[2:]][0])

    def decode(value: ValueOf) -> Rows:
        home_of = {t: h for (t, h), variable in model.home.items() if value(variable)}
        rows = [shop.option_row(index) for index in chosen_options(shop, x, value)]
        for row in rows:
            row["home"] = home_of[row["tool"]]
            row["start"] = simplest(value(model.start[row["part"], row["operation"]]) * shop.tick)
        return rows

    linked = [(model.start[op], model.end[op]) for op in shop.operations]
    return Formulation(model, encode, decode, resources, linked)


def _add_homes(
    model: pyo.ConcreteModel, shop: DynamicAllocation, x: list[VarData]
) -> dict[str, list[str]]:
    with_pair = grouped(shop, lambda option: (option.tool, option.machine))
    with_tool = grouped(shop, lambda option: option.tool)
    tool_for = grouped(shop, lambda option: (option.part, option.operation, option.tool))
    homes = {t: [m.id for m in shop.machines if (t, m.id) in with_pair] for t in with_tool}
    tools = {tool.id: tool for tool in shop.tools}
    magazine_slots = {machine.id: machine.magazine_slots for machine in shop.machines}
    model.home = pyo.Var(list(with_pair), within=pyo.Binary)
    fetches = [(p, o, t, h, m) for p, o, m, t in shop.option_index for h in homes[t]]
    model.fetch = pyo.Var(fetches, within=pyo.Binary)

    @model.Constraint(list(homes))
    def one_home(model: pyo.ConcreteModel, t: str) -> RelationalExpression:
        return sum(model.home[t, h] for h in homes[t]) <= 1

    @model.Constraint(list(with_pair))
    def works_at_home(model: pyo.ConcreteModel, t: str, h: str) -> RelationalExpression:
        at_home = (model.fetch[*shop.options[i][:2], t, h, h] for i in with_pair[t, h])
        return model.home[t, h] <= sum(at_home)

    @model.Constraint(list(shop.option_index))
    def fetched(model: pyo.ConcreteModel, p: str, o: int, m: str, t: str) -> RelationalExpression:
        return sum(model.fetch[p, o, t, h, m] for h in homes[t]) == model.x[p, o, m, t]

    @model.Constraint([(*key, h) for key in tool_for for h in homes[key[2]]])
    def from_home(model: pyo.ConcreteModel, p: str, o: int, t: str, h: str) -> RelationalExpression:
        leaving = (model.fetch[p, o, t, h, shop.options[i].machine] for i in tool_for[p, o, t])
        return sum(leaving) <= model.home[t, h]

    @model.Constraint(list(magazine_slots))
    def magazine(model: pyo.ConcreteModel, m: str) -> RelationalExpression:
        held = [(tools[t].slots, model.home[t, m]) for t in homes if m in homes[t]]
        return at_most_if(held, magazine_slots[m], model.used[m])

    @model.Constraint(list(with_tool))
    def tool_life(model: pyo.ConcreteModel, t: str) -> RelationalExpression:
        return at_most(((shop.loads[i], x[i]) for i in with_tool[t]), tools[t].life)

    model.agv_time = pyo.Constraint(expr=at_most(_driving(model, shop), shop.agv_time))
    return homes


def _add_timing(
    model: pyo.ConcreteModel, shop: DynamicAllocation, x: list[VarData], homes: dict[str, list[str]]
) -> int:
    setup_time = {machine.id: machine.setup_time for machine in shop.machines}
    holds: dict[Operation, list[tuple[int, VarData]]] = {op: [] for op in shop.operations}
    for (p, o, m, t), load in zip(shop.option_index, shop.loads, strict=True):
        for h in homes[t]:
            ticks = whole_units(shop.tool_time(h, m) + setup_time[m] + load, shop.tick)
            holds[p, o].append((ticks, model.fetch[p, o, t, h, m]))
    journeys: dict[Operation, list[tuple[int, VarData]]] = {op: [] for _, op in shop.successions}
    for (p, o, a, b), move in model.move.items():
        journeys[p, o].append((whole_units(shop.part_time(a, b), shop.tick), move))
    lengths = {
        op: (min(t for t, _ in terms), max(t for t, _ in terms)) for op, terms in holds.items()
    }
    horizon = sum(longest for _, longest in lengths.values())
    horizon += sum(max(t for t, _ in terms) for terms in journeys.values())

    operations = list(shop.operations)
    model.tick = pyo.Param(initialize=coefficient(shop.tick), within=pyo.Any)
    model.start = pyo.Var(operations, within=pyo.Integers, bounds=(0, horizon))
    model.length = pyo.Var(operations, within=pyo.Integers, bounds=lengths)
    model.end = pyo.Var(operations, within=pyo.Integers, bounds=(0, horizon))
    model.makespan = pyo.Var(within=pyo.Integers, bounds=(0, horizon))
    before = {after: first for first, after in shop.successions}

    @model.Constraint(operations)
    def duration(model: pyo.ConcreteModel, p: str, o: int) -> RelationalExpression:
        return model.length[p, o] == total(holds[p, o])

    @model.Constraint(operations)
    def finish(model: pyo.ConcreteModel, p: str, o: int) -> RelationalExpression:
        return model.end[p, o] == model.start[p, o] + model.length[p, o]

    @model.Constraint(list(before))
    def precedence(model: pyo.ConcreteModel, p: str, o: int) -> RelationalExpression:
        return model.start[p, o] >= model.end[before[p, o]] + total(journeys[p, o])

    @model.Constraint(operations)
    def latest_end(model: pyo.ConcreteModel, p: str, o: int) -> RelationalExpression:
        return model.makespan >= model.end[p, o]

    # Implied, but they tell the relaxation that work on one resource cannot overlap.
    model.workload = pyo.ConstraintList()
    terms = [term for op in operations for term in holds[op]]
    for position in (2, 4):
        for name in dict.fromkeys(key[position] for key in model.fetch):
            work = total(term for term in terms if term[1].index()[position] == name)
            model.workload.add(model.makespan >= work)
    return horizon


def _driving(model: pyo.ConcreteModel, shop: DynamicAllocation) -> list[tuple[Number, VarData]]:
    return [(shop.batch[p] * shop.part_time(a, b), v) for (p, _, a, b), v in model.move.items()]


def _add_objectives(model: pyo.ConcreteModel, shop: DynamicAllocation, x: list[VarData]) -> None:
    set_up = [(machine.setup_cost, model.used[machine.id]) for machine in shop.machines]
    model.cost = pyo.Objective(expr=total([*zip(shop.costs, x, strict=True), *set_up]))

    idle, busy = shop.idle_weight, 1 - shop.idle_weight
    setup_time = {machine.id: machine.setup_time for machine in shop.machines}
    terms = [(idle * shop.tick, model.makespan)]
    for option, load, chosen in zip(shop.options, shop.loads, x, strict=True):
        occupied = ratio(setup_time[option.machine] + load, len(shop.machines))
        terms.append((busy * load - idle * occupied, chosen))
    terms += [(busy * shop.tool_time(h, m), v) for (*_, h, m), v in model.fetch.items()]
    terms += [(busy * time, move) for time, move in _driving(model, shop)]
    step = shop.steps[1]
    model.time = pyo.Objective(expr=in_units(total((ratio(w, step), v) for w, v in terms), step))


def _claims(
    shop: DynamicAllocation, x: list[VarData], column: str
) -> dict[tuple[str, int, str], NumericExpression]:
    """For each (part, operation, machine or tool), the expression that is 1 if it is held."""
    groups = grouped(shop, lambda option: (*option[:2], getattr(option, column)))
    return {key: sum(x[i] for i in indices) for key, indices in groups.items()}


def _add_sequencing(
    model: pyo.ConcreteModel, shop: DynamicAllocation, x: list[VarData], horizon: int
) -> None:
    shared = [
        (a[:2], b[:2], claims[a] + claims[b])
        for claims in (_claims(shop, x, "machine"), _claims(shop, x, "tool"))
        for a, b in combinations(sorted(claims), 2)
        if a[2] == b[2] and a[0] != b[0]
    ]
    model.first = pyo.Var(list(dict.fromkeys((*a, *b) for a, b, _ in shared)), within=pyo.Binary)
    model.no_overlap = pyo.ConstraintList()
    for a, b, claimed in shared:
        first, apart = model.first[*a, *b], 2 - claimed
        model.no_overlap.add(model.end[a] <= model.start[b] + horizon * (1 - first + apart))
        model.no_overlap.add(model.end[b] <= model.start[a] + horizon * (first + apart))


def _resources(
    model: pyo.ConcreteModel, shop: DynamicAllocation, x: list[VarData]
) -> list[Resource]:
    resources = []
    model.claimed = pyo.ConstraintList()
    for name, column in (("on", "machine"), ("using", "tool")):
        claims = _claims(shop, x, column)
        present = pyo.Var(list(claims), within=pyo.Binary)
        model.add_component(name, present)
        held: dict[str, list[Interval]] = {}
        for (p, o, resource), claim in claims.items():
            model.claimed.add(present[p, o, resource] == claim)
            span = model.start[p, o], model.length[p, o], model.end[p, o]
            held.setdefault(resource, []).append(Interval(*span, present[p, o, resource]))
        resources += [Resource(1, intervals) for intervals in held.values()]
    return resources
