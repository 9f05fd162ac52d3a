"""With times in units of `model.tick`:

start[j, o]        when operation o of job j starts
centre[j, c]       job j is on work centre c
ahead[j, k]        job j comes before job k, if they share a centre

The module `tool_sharing` adds what concerns the tools.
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
from truefront.models.core.numbers import Number, ratio
from truefront.models.job_tool.instance import JobTool, lanes
from truefront.models.job_tool.tool_sharing import (
    Key,
    Spans,
    add_spares,
    add_turns,
    tool_resources,
    tool_values,
)

Routes = dict[str, list[Key]]


def build(shop: JobTool, intervals: bool = False) -> Formulation:
    ticks = {operation[:2]: shop.ticks([operation]) for operation in shop.sequence}
    routes = {job: [operation[:2] for operation in ops] for job, ops in shop.jobs.items()}
    horizon = sum(ticks.values())

    model = pyo.ConcreteModel(name=shop.problem)
    model.tick = pyo.Param(initialize=coefficient(shop.steps[0]), within=pyo.Any)
    model.start = pyo.Var(list(ticks), within=pyo.Integers, bounds=(0, horizon))
    model.latest_end = pyo.Var(within=pyo.Integers, bounds=(max(shop.load_bounds), horizon))
    end = {op: model.start[op] + ticks[op] for op in ticks}
    before = {b: a for route in routes.values() for a, b in pairwise(route)}

    @model.Constraint(list(before))
    def precedence(model: pyo.ConcreteModel, j: str, o: int) -> RelationalExpression:
        return model.start[j, o] >= end[before[j, o]]

    @model.Constraint(list(routes))
    def finished(model: pyo.ConcreteModel, j: str) -> RelationalExpression:
        return model.latest_end >= end[routes[j][-1]]

    model.makespan = pyo.Objective(expr=in_units(model.latest_end, shop.steps[0]))
    add_spares(model, shop)
    return (_with_intervals if intervals else _with_disjunctions)(shop, model, ticks, routes)


def _spans(
    shop: JobTool, rows: Rows, routes: Routes
) -> tuple[Spans, dict[str, tuple[Number, Number]]]:
    """The start and end in ticks of every operation, and of every job."""
    tick = shop.steps[0]
    spans = {t[:2]: (ratio(t.start, tick), ratio(t.end, tick)) for t in shop.evaluate(rows).tasks}
    return spans, {job: (spans[r[0]][0], spans[r[-1]][1]) for job, r in routes.items()}


def _timing_values(model: pyo.ConcreteModel, shop: JobTool, spans: Spans) -> Assignment:
    yield from ((start, spans[op][0]) for op, start in model.start.items())
    yield model.latest_end, max(end for _, end in spans.values())
    yield from tool_values(model, shop, spans)


def _with_disjunctions(
    shop: JobTool, model: pyo.ConcreteModel, ticks: dict[Key, int], routes: Routes
) -> Formulation:
    horizon = sum(ticks.values())
    start = model.start
    add_turns(model, shop, list(shop.users), horizon)

    # Centres are identical, so the n-th job needs only the first n; with one each, its own.
    crowded = shop.work_centres < len(routes)
    centres = {
        job: range(1, min(n, shop.work_centres) + 1) if crowded else range(n, n + 1)
        for n, job in enumerate(routes, 1)
    }
    model.centre = pyo.Var([(j, c) for j in routes for c in centres[j]], within=pyo.Binary)
    model.ahead = pyo.Var(list(combinations(routes, 2)) if crowded else [], within=pyo.Binary)

    @model.Constraint(list(routes))
    def one_centre(model: pyo.ConcreteModel, j: str) -> RelationalExpression:
        return sum(model.centre[j, c] for c in centres[j]) == 1

    @model.Constraint(range(1, shop.usable_centres + 1))
    def centre_load(model: pyo.ConcreteModel, c: int) -> RelationalExpression:
        jobs = [j for j in routes if c in centres[j]]
        return model.latest_end >= sum(shop.ticks(shop.jobs[j]) * model.centre[j, c] for j in jobs)

    begins = {job: start[route[0]] for job, route in routes.items()}
    ends = {job: start[route[-1]] + ticks[route[-1]] for job, route in routes.items()}
    model.work_centre = pyo.ConstraintList()
    for (j, k), ahead in model.ahead.items():
        for c in centres[j]:
            apart = 2 - model.centre[j, c] - model.centre[k, c]
            model.work_centre.add(ends[j] <= begins[k] + horizon * (1 - ahead + apart))
            model.work_centre.add(ends[k] <= begins[j] + horizon * (ahead + apart))

    def encode(rows: Rows) -> Assignment:
        spans, stays = _spans(shop, rows, routes)
        yield from _timing_values(model, shop, spans)
        yield from ((v, int(stays[j][1] <= stays[k][0])) for (j, k), v in model.ahead.items())
        given = {row["job"]: row["work_centre"] for row in rows}
        renumbered: dict[int, int] = {}
        for job in routes:
            centre = renumbered.setdefault(given[job], len(renumbered) + 1)
            yield model.centre[job, centre if crowded else centres[job][0]], 1

    def decode(value: ValueOf) -> Rows:
        placed = [c - 1 for j in routes for c in centres[j] if value(model.centre[j, c])]
        return shop.schedule_rows([int(value(start[op])) for op in ticks], placed)

    return Formulation(model, encode, decode)


def _with_intervals(
    shop: JobTool, model: pyo.ConcreteModel, ticks: dict[Key, int], routes: Routes
) -> Formulation:
    """A resource for each tool, and one cumulative that stands for all the centres."""
    horizon = sum(ticks.values())
    resources = tool_resources(model, shop, horizon)

    work = {job: shop.ticks(operations) for job, operations in shop.jobs.items()}
    queued = [job for job in routes if work[job]] if shop.work_centres < len(routes) else []
    model.stay = pyo.Var(queued, within=pyo.Integers, bounds=lambda _, j: (work[j], horizon))
    model.leave = pyo.Var(queued, within=pyo.Integers, bounds=(0, horizon))

    @model.Constraint(queued)
    def leaves(model: pyo.ConcreteModel, j: str) -> RelationalExpression:
        return model.leave[j] == model.start[routes[j][-1]] + ticks[routes[j][-1]]

    if queued:
        held = [Interval(model.start[routes[j][0]], model.stay[j], model.leave[j]) for j in queued]
        resources.append(Resource(shop.work_centres, held))
        model.centre_load = pyo.Constraint(
            expr=sum(model.stay.values()) <= shop.work_centres * model.latest_end
        )
    # A job that takes no time fits at time 0, where it is inside nothing else.
    for job, route in routes.items():
        for op in () if work[job] else route:
            model.start[op].setub(0)

    def encode(rows: Rows) -> Assignment:
        spans, stays = _spans(shop, rows, routes)
        yield from _timing_values(model, shop, spans)
        for job in queued:
            yield model.stay[job], stays[job][1] - stays[job][0]
            yield model.leave[job], stays[job][1]

    def decode(value: ValueOf) -> Rows:
        starts = {op: int(value(model.start[op])) for op in ticks}
        stays = [(starts[r[0]], starts[r[-1]] + ticks[r[-1]]) for r in routes.values()]
        return shop.schedule_rows(list(starts.values()), lanes(stays))

    return Formulation(model, encode, decode, resources)
