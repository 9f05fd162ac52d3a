"""Scores many solutions at once, a column each, because fronts here run to thousands of points."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from truefront.models.core.evaluation import Evaluation, Rows, Use, each_once, judge, read_solution
from truefront.models.core.numbers import Number, simplest
from truefront.models.core.picks import Picks, transposed
from truefront.models.supply_chain.instance import SupplyChain


def evaluate(chain: SupplyChain, solution: Rows) -> Evaluation:
    return evaluate_all(chain, [solution])[0]


def evaluate_all(chain: SupplyChain, solutions: Sequence[Rows]) -> list[Evaluation]:
    chosen, malformed = _read(chain, solutions)
    (cost, cost_unit), (demand, demand_unit) = chain.whole["cost"], chain.whole["demand"]
    cost_array = _exact_array(cost, (1 + max(cost)) * (1 + sum(demand)))
    cogs = np.zeros(len(solutions), cost_array.dtype)
    for units, options in zip(demand, chosen, strict=True):
        cogs += units * cost_array[options]
    finish, time_unit = _finish_times(chain, chosen)
    money = chain.period * demand_unit * cost_unit
    return [
        Evaluation(None, tuple(violations))
        if violations
        else judge({"cogs": total * money, "lead_time": latest * time_unit})
        for violations, total, latest in zip(
            malformed, cogs.tolist(), finish.max(axis=0).tolist(), strict=True
        )
    ]


def critical_paths(chain: SupplyChain, solutions: Sequence[Rows]) -> list[list[tuple[str, Number]]]:
    """For each solution, a chain of stages that sets its lead time, with the finish of each."""
    finish, unit = _finish_times(chain, _read(chain, solutions)[0])
    paths = []
    for times in finish.T:
        path = [int(times.argmax())]
        while suppliers := chain.suppliers[path[-1]]:
            path.append(max(suppliers, key=times.__getitem__))
        paths.append(
            [
                (chain.stages[stage].id, simplest(int(times[stage]) * unit))
                for stage in reversed(path)
            ]
        )
    return paths


def _read(chain: SupplyChain, solutions: Sequence[Rows]) -> tuple[np.ndarray, list[list[Use]]]:
    """`chosen[stage]` holds that stage's option in every solution."""
    stage_of = np.array([chain.stage_index[option.stage] for option in chain.options])
    stages = np.arange(len(chain.stages)).tobytes()
    malformed: list[list[Use]] = [[] for _ in solutions]
    chosen = np.zeros((len(solutions), len(chain.stages)), np.int32)
    for row, solution, violations in zip(
        chosen, map(chain.compact, solutions), malformed, strict=True
    ):
        if (
            isinstance(solution, Picks)
            and solution.table is chain.option_rows
            and stage_of[solution.indices].tobytes() == stages
        ):
            row[:] = solution.indices
        else:
            row[:] = _chosen_options(chain, solution, violations)
    return transposed(chosen), malformed


def _chosen_options(chain: SupplyChain, solution: Rows, violations: list[Use]) -> list[int]:
    rows = read_solution(solution, chain.solution_columns, violations)
    violations += each_once((stage for stage, _ in rows), chain.stage_index, "stage {}".format)
    chosen = [0] * len(chain.stages)
    for stage, option in rows:
        if (stage, option) in chain.option_index:
            chosen[chain.stage_index[stage]] = chain.option_index[stage, option]
        elif stage in chain.stage_index:
            violations.append(Use("unknown", f"option {option} for stage {stage}"))
    return chosen


def _exact_array(values: list[int], largest_sum: int) -> np.ndarray:
    return np.array(
        values, np.int32 if largest_sum < 2**31 else np.int64 if largest_sum < 2**63 else object
    )


def _finish_times(chain: SupplyChain, chosen: np.ndarray) -> tuple[np.ndarray, Number]:
    times, unit = chain.whole["time"]
    finish = _exact_array(times, sum(times))[chosen]
    for stage in chain.order:
        if suppliers := chain.suppliers[stage]:
            finish[stage] += reduce(np.maximum, [finish[supplier] for supplier in suppliers])
    return finish, unit
