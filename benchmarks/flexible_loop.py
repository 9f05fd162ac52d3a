"""What a user would do without truefront: a flexible job shop's front by a plain loop on CP-SAT.

A shop is a list of jobs, a job a list of operations, and an operation {machine: time}.
"""

import time

from ortools.sat.python import cp_model


def least(jobs, caps, seconds, threads):
    """The lexicographically least (total, greatest, makespan) with each value at most its cap."""
    model, horizon = cp_model.CpModel(), sum(max(op.values()) for job in jobs for op in job)
    span, total, most = (model.new_int_var(0, min(cap, horizon), "") for cap in caps)
    busy, load = {}, {}
    for job in jobs:
        ready = 0
        for op in job:
            start, on = model.new_int_var(0, horizon, ""), {m: model.new_bool_var("") for m in op}
            model.add_exactly_one(on.values())
            model.add(start >= ready)
            ready = start + sum(t * on[m] for m, t in op.items())
            for m, t in op.items():
                busy.setdefault(m, []).append(
                    model.new_optional_fixed_size_interval_var(start, t, on[m], "")
                )
                load.setdefault(m, []).append(t * on[m])
        model.add(span >= ready)
    for m in busy:
        model.add_no_overlap(busy[m])
        model.add(most >= sum(load[m]))
    model.add(total == sum(map(sum, load.values())))
    model.add(span >= most)
    end, best = time.perf_counter() + seconds, {}
    for goal in (total, most, span):
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = (
            threads,
            max(end - time.perf_counter(), 0.01),
        )
        model.minimize(goal)
        status = solver.solve(model)
        if status == cp_model.INFEASIBLE:
            return None
        if status != cp_model.OPTIMAL:
            raise TimeoutError
        best[goal.index] = solver.value(goal)
        model.add(goal == solver.value(goal))
    return tuple(best[goal.index] for goal in (span, total, most))


def front(jobs, seconds=600, threads=2):
    end, points, far = time.perf_counter() + seconds, set(), 10**9
    most = far
    while True:
        span, layer = far, []
        while point := least(jobs, (span, far, most), end - time.perf_counter(), threads):
            layer.append(point)
            span = point[0] - 1
        if not layer:
            return sorted(points)
        points.update(layer)
        most = max(p[2] for p in layer) - 1
