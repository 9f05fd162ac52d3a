"""Small models with awkward names, written by other programs: we find their optimum, or refuse."""

import os
import random
import re
from contextlib import suppress
from typing import NamedTuple

import highspy
import numpy as np
import pytest

import truefront

pytestmark = pytest.mark.filterwarnings("ignore")
SEEDS = range(int(os.environ.get("EXAMPLES", 25)))
ORDINARY = [
    "x",
    "y",
    "z",
    "x1",
    "x_3",
    "make[1,a]",
    "flow(a,b)",
    "x-1",
    "x-2",
    "new-york",
    "x+y",
    "é",
]
AWKWARD = re.split(
    "[|]",
    r"a b|x[1, 2]|1x|2|3e1|e1|E+3|-x|*y|*|x*y|x^2|$y|.x|x=y|y<3|a:b|a\b|[x]|#1|x'|end|st|bounds|free|"
    "inf|gen|bin|min|max|sos|S1|RHS|BND1|MARKER|NAME|ROWS|ENDATA|obj|N|weight",
)
BOUNDS = [
    (0, None),
    (0, 4),
    (-3, 5),
    (None, 6),
    (None, None),
    (2, 2),
    (0, 0),
    (0, 1),
    (1, 1),
    (-4, -1),
]


class Drawn(NamedTuple):
    variables: list  # name, lower, upper, type
    rows: list  # name, weights, lower, upper
    costs: list
    maximise: bool


def drawn(seed, names):
    rng = random.Random(seed)
    variables = []
    for name in rng.sample(names, rng.randint(2, 4)):
        lower, upper = rng.choice(BOUNDS)
        variables.append(
            (name, lower, upper, rng.choice("CIB" if {lower, upper} <= {0, 1} else "CI"))
        )
    size = len(variables)
    rows = [(f"box{j}", [int(i == j) for i in range(size)], -9, None) for j in range(size)]
    rows += [(f"lid{j}", [int(i == j) for i in range(size)], None, 9) for j in range(size)]
    for name in rng.sample(names, rng.randint(1, 3)):
        sides = rng.choice([(None, rng.randint(0, 12)), (rng.randint(-12, 2), None)])
        rows.append((name, [rng.choice([-2, -1, 1, 1, 2.5]) for _ in variables], *sides))
    return Drawn(variables, rows, [rng.choice([-3, -1, 1, 1, 5]) for _ in variables], seed % 2)


def sides(lower, upper):
    return -np.inf if lower is None else lower, np.inf if upper is None else upper


def in_highs(model, named=True):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)  # most of a small solve
    x = [
        highs.addVariable(
            *sides(*bounds), cost, highspy.HighsVarType(int(kind != "C")), name if named else None
        )
        for (name, *bounds, kind), cost in zip(model.variables, model.costs, strict=True)
    ]
    for n, (name, weights, *limits) in enumerate(model.rows):
        highs.addRow(*sides(*limits), len(x), range(len(x)), weights)
        highs.passRowName(n, name if named else f"r{n}")
    highs.changeObjectiveSense(highspy.ObjSense(-1 if model.maximise else 1))
    return highs


def by_highs(model, path):
    in_highs(model).writeModel(path)


def by_pulp(model, path):
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem("p", pulp.LpMaximize if model.maximise else pulp.LpMinimize)
    x = [
        pulp.LpVariable(*v[:3], "Continuous" if v[3] == "C" else "Integer") for v in model.variables
    ]
    with suppress(pulp.PulpError):  # it makes some names alike, and then writes nothing
        problem += pulp.lpDot(model.costs, x)
        for name, weights, lower, upper in model.rows:
            body = pulp.lpDot(weights, x)
            problem += (body <= upper if lower is None else body >= lower), name
        (problem.writeLP if path.endswith("lp") else problem.writeMPS)(path)


def by_gurobi(model, path):
    gurobi = pytest.importorskip("gurobipy")
    with gurobi.Env(params={"OutputFlag": 0}) as env, gurobi.Model(env=env) as problem:
        x = [
            problem.addVar(*sides(*bounds), cost, kind, name)
            for (name, *bounds, kind), cost in zip(model.variables, model.costs, strict=True)
        ]
        for n, (name, weights, lower, upper) in enumerate(model.rows):
            body = gurobi.LinExpr(weights, x)
            row = problem.addConstr(body <= upper if lower is None else body >= lower, name)
            row.Lazy = n % 4
        problem.ModelSense = -1 if model.maximise else 1
        problem.write(path)


def optimum(model):
    highs = in_highs(model, named=False)
    highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if is_solved else None


def as_read(path):
    """Solved as the original is, so that only the reading is put to the test."""
    program = truefront.read(path)
    (goal,), columns = program.goals, range(len(program.variables))

    def dense(terms):
        return [float(terms.get(j, 0)) for j in columns]

    best = optimum(
        Drawn(
            [(*v[:3], "I" if v.integer else "C") for v in program.variables],
            [(c.name, dense(c.terms), c.lower, c.upper) for c in program.constraints],
            dense(goal.terms),
            goal.sign < 0,
        )
    )
    return None if best is None else best + goal.constant


@pytest.mark.parametrize("form", ["lp", "mps"])
@pytest.mark.parametrize("write", [by_highs, by_pulp, by_gurobi])
@pytest.mark.parametrize("names", [ORDINARY, ORDINARY + AWKWARD], ids=["ordinary", "awkward"])
def test_the_writer_s_optimum_or_a_refusal(write, form, names, tmp_path):
    refusals = []
    for seed in SEEDS:
        model, path = drawn(seed, names), tmp_path / f"{seed}.{form}"
        write(model, str(path))
        try:
            assert as_read(path) == pytest.approx(optimum(model), abs=1e-4), path.read_text()
        except truefront.InputError as error:
            refusals += [str(error)] * path.exists()
    assert len(refusals) <= (0 if names is ORDINARY else len(SEEDS) / 3), refusals


def test_gurobi_s_names_without_its_comments(tmp_path):
    """Nothing then says who wrote the file."""
    for seed in SEEDS:
        model, path = (
            drawn(seed, ["x-1", "x-2", "y-1-a", "new-york", "a+b", "z"]),
            tmp_path / "m.lp",
        )
        by_gurobi(model, str(path))
        path.write_text(re.sub(r"(?m)^\\.*\n", "", path.read_text()))
        try:
            assert as_read(path) == pytest.approx(optimum(model), abs=1e-4), path.read_text()
        except truefront.InputError as error:
            assert "may be one name" in str(error)
