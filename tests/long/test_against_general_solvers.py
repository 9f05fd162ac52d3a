"""Each direct engine against a general solver, on instances as large as that solver can prove.

A whole front is compared where the solver needs a minute or so for it. It can prove single points
of larger instances, and there those are compared. Neither side sees anything of the other's.
"""

import random

import pytest

import truefront
from truefront.models.program.instance import Constraint, Objective, Program, Variable


def integer_program(seed, variables, objectives, rows, most):
    rng = random.Random(seed)

    def terms(least):
        return {j: rng.randint(least, 99) for j in range(variables)}

    return Program(
        "program",
        [Variable(f"x{j}", 0, most, True) for j in range(variables)],
        [Constraint(f"c{i}", terms(1), None, 25 * variables * most) for i in range(rows)],
        [Objective(f"z{k}", terms(-20), 0, -1) for k in range(objectives)],
    )


def instance_of(problem, seed, sizes):
    if problem == "program":
        return integer_program(seed, **sizes)
    return truefront.generate(problem, seed=seed, **sizes)


def cases(*table):
    return pytest.mark.parametrize(
        ("problem", "sizes"),
        table,
        ids=["-".join([problem, *map(str, sizes.values())]) for problem, sizes in table],
    )


@cases(
    ("allocation", {"parts": 6, "operations": 4, "machines": 4}),
    ("allocation", {"parts": 4, "operations": 3, "machines": 9}),
    ("dynamic_allocation", {"parts": 4, "operations": 3, "machines": 4}),
    ("job_tool", {"jobs": 11, "operations": 6, "work_centres": 3}),
    ("supply_chain", {"stages": 200, "shape": "shared"}),
    ("supply_chain", {"stages": 160, "shape": "layered"}),
    ("supply_chain", {"stages": 400, "shape": "tree"}),
    ("program", {"variables": 100, "objectives": 2, "rows": 2, "most": 1}),
    ("program", {"variables": 35, "objectives": 3, "rows": 1, "most": 1}),
    ("program", {"variables": 12, "objectives": 4, "rows": 4, "most": 3}),
)
def test_whole_fronts_agree(problem, sizes):
    instance = instance_of(problem, 201, sizes)
    ours, theirs = (truefront.front(instance, solver=s, threads=2) for s in ("direct", "cpsat"))
    assert (ours.status, theirs.status) == ("complete", "complete")
    assert ours.vectors == theirs.vectors


@cases(
    ("allocation", {"parts": 10, "operations": 4, "machines": 5}),
    ("dynamic_allocation", {"parts": 6, "operations": 3, "machines": 4}),
    ("supply_chain", {"stages": 600, "shape": "shared"}),
    ("supply_chain", {"stages": 2000, "shape": "layered"}),
    ("supply_chain", {"stages": 5000, "shape": "tree"}),
    ("program", {"variables": 60, "objectives": 3, "rows": 1, "most": 1}),
)
def test_points_from_all_over_a_larger_front_agree(problem, sizes):
    instance = instance_of(problem, 202, sizes)
    ours = truefront.front(instance, solver="direct", threads=2)
    assert ours.status == "complete"
    first, *others = instance.objectives
    for point in ours.points[:: max(1, len(ours.points) // 4)]:
        # Limits one step better than the point's make the solver find its neighbour, or none.
        limits = {
            name: point.objectives[name] - (name == others[0]) * sign * step
            for name, sign, step in zip(others, instance.signs[1:], instance.steps[1:], strict=True)
        }
        signs = dict(zip(instance.objectives, instance.signs, strict=True))
        within = [
            p
            for p in ours.points
            if all(signs[name] * (p.objectives[name] - limits[name]) <= 0 for name in others)
        ]
        within.sort(key=lambda p: [sign * p.objectives[name] for name, sign in signs.items()])
        theirs = truefront.solve(instance, first, bounds=limits, solver="cpsat", threads=2)
        assert theirs.status == ("optimal" if within else "infeasible")
        assert list(theirs.vectors) == [p.vector for p in within[:1]]
