"""Shadow prices at a point of a program.

They are the duals of one linear program: optimise the first objective, with the integer variables
fixed and the other objectives held at the point's values. Signs are those of derivatives, as in
Pyomo: by how much the first objective grows for one more unit of a limit or a variable.
"""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from truefront.exact.errors import Unsupported
from truefront.exact.floating.certificate import dual_bound
from truefront.exact.floating.linear import cost_scale
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.solutions import to_columns
from truefront.exact.solvers.engine import Floats, Limits
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.program.instance import TOLERANCE, Program
from truefront.support.clock import load
from truefront.support.errors import InputError, InputWarning

# At a corner of a front, any rate between those of its two segments is a dual. Letting the other
# objectives be worse by this share picks the side on which the first one gains.
_EASING = TOLERANCE / 10


class Prices(NamedTuple):
    """By name: of each constraint, of each variable, and of each further objective."""

    dual: dict[str, float]
    rc: dict[str, float]
    rates: dict[str, float]


def prices(program: Instance | None, solution: Rows) -> Prices:
    if not isinstance(program, Program):
        raise InputError("only a point of a program's result has prices")
    problem = program.derived(Problem)
    duals = _duals(problem, to_columns(problem, solution))
    matrix, first = problem.matrix, problem.first_goal
    units = np.array(program.signs) * np.array(program.steps, float)
    reduced = problem.goals[0] - matrix.by_column(matrix.weights * duals[matrix.rows])
    of_rows = duals * problem.row_scale * units[0]
    of_rows[first:] /= units
    named = list(zip((row.name for row in problem.rows), (of_rows + 0.0).tolist(), strict=True))
    pairs = zip(named[first + 1 :], program.continuous[1:], strict=True)
    return Prices(
        dict(named[:first]),
        dict(
            zip(
                program.names,
                (reduced / problem.column_scale * units[0] + 0.0).tolist(),
                strict=True,
            )
        ),
        dict(rate for rate, is_continuous in pairs if is_continuous and program.continuous[0]),
    )


def _duals(problem: Problem, columns: Floats) -> Floats:
    """Those of the scaled rows. They count only if they prove the linear program's optimum."""
    matrix, costs = problem.matrix, problem.goals[0]
    values = problem.scores(columns)
    most = values + _EASING * np.maximum(
        np.abs(values), 1 / problem.row_scale[problem.first_goal :]
    )
    most[0] = math.inf
    lower, upper = np.where(problem.integer, columns, problem.limits[:2])
    has_room = matrix.by_row(1.0 * (lower < upper)[matrix.columns]) > 0
    sides = np.where(
        has_room, (problem.limits.row_lower, problem.goal_limits(most)), [[-math.inf], [math.inf]]
    )
    limits, scale = Limits(lower, upper, *sides), cost_scale(costs)
    engine = load("truefront.exact.solvers.highs").Engine(fine=True, many_solves=False)
    engine.load(matrix, np.zeros(matrix.width, bool))
    for second_way in (False, True):
        _, best, _, duals, *_ = engine.solve(costs * scale, limits, math.inf, second_way=second_way)
        if best is not None and duals is not None:
            bound = dual_bound(matrix, costs, limits, duals / scale, best)
            if costs @ best - bound <= TOLERANCE * (np.abs(costs) @ np.abs(best) + 1e-3):
                return duals / scale
    raise Unsupported("the solver gave no prices that could be confirmed")


def load_prices(model: Any, program: Instance | None, solution: Rows) -> None:
    """Fill the `dual` and `rc` suffixes that a Pyomo model imports. No earlier value stays."""
    pyo = load("pyomo.environ")
    kinds = {"dual": pyo.Constraint, "rc": pyo.Var}
    given = {name: getattr(model, name, None) for name in kinds}
    suffixes: dict[str, Any] = {
        n: s for n, s in given.items() if getattr(s, "direction", 0) & pyo.Suffix.IMPORT
    }
    for suffix in suffixes.values():
        suffix.clear()
    try:
        found = prices(program, solution)._asdict() if suffixes else {}
    except (InputError, Unsupported) as error:
        warnings.warn(f"{' and '.join(suffixes)} left empty: {error}", InputWarning, stacklevel=3)
        return
    for name, suffix in suffixes.items():
        for part in model.component_data_objects(kinds[name], active=True):
            if not getattr(part, "fixed", False):
                suffix[part] = found[name].get(part.name, 0.0)
