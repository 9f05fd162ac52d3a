"""With times in units of `model.tick`:

start[j, o]        when operation o of job j starts
centre[j, c]       job j is on work centre c
first[j, o, k, r]  (j, o) has their common tool before (k, r)
ahead[j, k]        job j comes before job k, if they share a centre
"""

from itertools import combinations, pairwise
from typing import Any

import pyomo.environ as pyo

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
from truefront.models.job_tool.instance import JobTool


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
    def precedence(model: Any, j: str, o: int) -> Any:
        return model.start[j, o] >= end[before[j, o]]

    @model.Constraint(list(routes))
    def finished(model: Any, j: str) -> Any:
        return model.latest_end >= end[routes[j][-1]]

    model.makespan = pyo.Objective(expr=in_units(model.latest_end, shop.steps[0]))
    return (_with_intervals if intervals else _with_disjunctions)(shop, model, ticks, routes)


def _spans(shop: JobTool, rows: Rows) -> dict[Any, tuple[Any, Any]]:
    """The start and end in ticks of every operation, and of every job."""
    spans: dict[Any, tuple[Any, Any]] = {}
    for task in shop.evaluate(rows).tasks:
        start, end = ratio(task.start, shop.steps[0]), ratio(task.end, shop.steps[0])
        spans[task.job, task.operation] = start, end
        spans[task.job] = spans.get(task.job, (start,))[0], end
    return spans


def _timing_values(model: Any, spans: dict[Any, tuple[Any, Any]]) -> Assignment:
    yield from ((start, spans[op][0]) for op, start in model.start.items())
    yield model.latest_end, max(end for _, end in spans.values())


def _with_disjunctions(shop: JobTool, model: Any, ticks: dict, routes: dict) -> Formulation:
    horizon = sum(ticks.values())
    start = model.start
    rivals = [
        (*a[:2], *b[:2])
        for a, b in combinations(shop.sequence, 2)
        if a.tool == b.tool and a.job != b.job
    ]
    model.first = pyo.Var(rivals, within=pyo.Binary)
    model.tool = pyo.ConstraintList()
    for key, first in model.first.items():
        a, b = key[:2], key[2:]
        model.tool.add(start[a] + ticks[a] <= start[b] + horizon * (1 - first))
        model.tool.add(start[b] + ticks[b] <= start[a] + horizon * first)

    # Centres are identical, so the n-th job needs only the first n; with one each, its own.
    crowded = shop.work_centres < len(routes)
    centres = {
        job: range(1, min(n, shop.work_centres) + 1) if crowded else range(n, n + 1)
        for n, job in enumerate(routes, 1)
    }
    model.centre = pyo.Var([(j, c) for j in routes for c in centres[j]], within=pyo.Binary)
    model.ahead = pyo.Var(list(combinations(routes, 2)) if crowded else [], within=pyo.Binary)

    @model.Constraint(list(routes))
    def one_centre(model: Any, j: str) -> Any:
        return sum(model.centre[j, c] for c in centres[j]) == 1

    @model.Constraint(range(1, shop.usable_centres + 1))
    def centre_load(model: Any, c: int) -> Any:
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
        spans = _spans(shop, rows)
        yield from _timing_values(model, spans)
        yield from ((v, int(spans[k[:2]][1] <= spans[k[2:]][0])) for k, v in model.first.items())
        yield from ((v, int(spans[j][1] <= spans[k][0])) for (j, k), v in model.ahead.items())
        given = {row["job"]: row["work_centre"] for row in rows}
        renumbered: dict[int, int] = {}
        for job in routes:
            centre = renumbered.setdefault(given[job], len(renumbered) + 1)
            yield model.centre[job, centre if crowded else centres[job][0]], 1

    def decode(value: ValueOf) -> Rows:
        placed = [c - 1 for j in routes for c in centres[j] if value(model.centre[j, c])]
        return shop.schedule_rows([int(value(start[op])) for op in ticks], placed)

    return Formulation(model, encode, decode)


def _with_intervals(shop: JobTool, model: Any, ticks: dict, routes: dict) -> Formulation:
    """A no-overlap for each tool, and one cumulative that stands for all the centres."""
    horizon = sum(ticks.values())
    by_tool: dict[str, list[Interval]] = {}
    for operation in shop.sequence:
        op = operation[:2]
        by_tool.setdefault(operation.tool, []).append(Interval(model.start[op], ticks[op]))
    resources = [Resource(1, intervals) for intervals in by_tool.values()]

    work = {job: shop.ticks(operations) for job, operations in shop.jobs.items()}
    queued = [job for job in routes if work[job]] if shop.work_centres < len(routes) else []
    model.stay = pyo.Var(queued, within=pyo.Integers, bounds=lambda _, j: (work[j], horizon))
    model.leave = pyo.Var(queued, within=pyo.Integers, bounds=(0, horizon))

    @model.Constraint(queued)
    def leaves(model: Any, j: str) -> Any:
        return model.leave[j] == model.start[routes[j][-1]] + ticks[routes[j][-1]]

    if queued:
        stays = [Interval(model.start[routes[j][0]], model.stay[j], model.leave[j]) for j in queued]
        resources.append(Resource(shop.work_centres, stays))
        model.centre_load = pyo.Constraint(
            expr=sum(model.stay.values()) <= shop.work_centres * model.latest_end
        )
    # A job that takes no time fits at time 0, where it is inside nothing else.
    for job, route in routes.items():
        for op in () if work[job] else route:
            model.start[op].setub(0)

    def encode(rows: Rows) -> Assignment:
        spans = _spans(shop, rows)
        yield from _timing_values(model, spans)
        for job in queued:
            yield model.stay[job], spans[job][1] - spans[job][0]
            yield model.leave[job], spans[job][1]

    def decode(value: ValueOf) -> Rows:
        starts = {op: int(value(model.start[op])) for op in ticks}
        spans = sorted((starts[r[0]], starts[r[-1]] + ticks[r[-1]], j) for j, r in routes.items())
        free_from = [0] * shop.usable_centres
        placed = {}
        for _, end, job in spans:
            placed[job] = free_from.index(min(free_from))
            free_from[placed[job]] = end
        return shop.schedule_rows(list(starts.values()), [placed[job] for job in routes])

    return Formulation(model, encode, decode, resources)
