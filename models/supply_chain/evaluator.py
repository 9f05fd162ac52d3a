"""Scores many solutions at once, a column each, because fronts here run to thousands of points."""

from collections.abc import Sequence

import numpy as np

from truefront.models.evaluation import Evaluation, Rows, Use, each_once, judge, read_solution
from truefront.models.numbers import common_unit, whole_units
from truefront.models.picks import Picks
from truefront.models.supply_chain.instance import SupplyChain


def evaluate(chain: SupplyChain, solution: Rows) -> Evaluation:
    return evaluate_all(chain, [solution])[0]


def evaluate_all(chain: SupplyChain, solutions: Sequence[Rows]) -> list[Evaluation]:
    stage_of = np.array([chain.stage_index[option.stage] for option in chain.options])
    stages = np.arange(len(chain.stages))
    malformed: list[list[Use]] = [[] for _ in solutions]
    chosen = np.zeros((len(solutions), len(stages)), np.int32)
    for row, solution, violations in zip(chosen, solutions, malformed, strict=True):
        if (
            isinstance(solution, Picks)
            and solution.table is chain.option_rows
            and np.array_equal(stage_of[solution.indices], stages)
        ):
            row[:] = solution.indices
        else:
            row[:] = _chosen_options(chain, solution, violations)
    return [
        Evaluation(None, tuple(violations)) if violations else evaluation
        for violations, evaluation in zip(malformed, _score(chain, chosen.T), strict=True)
    ]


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


def _score(chain: SupplyChain, chosen: np.ndarray) -> list[Evaluation]:
    """`chosen[stage]` holds that stage's option in every solution."""
    amounts = (
        [option.time for option in chain.options],
        [option.cost for option in chain.options],
        chain.cumulative_demand,
    )
    time_unit, cost_unit, demand_unit = units = [common_unit(values) for values in amounts]
    times, costs, demand = (
        [whole_units(value, unit) for value in values]
        for values, unit in zip(amounts, units, strict=True)
    )
    largest = max(sum(times), (1 + max(costs)) * (1 + sum(demand)))
    integer = np.int64 if largest < 2**63 else object
    time, cost = np.array(times, integer), np.array(costs, integer)

    cogs = np.zeros(chosen.shape[1], integer)
    finish = np.zeros(chosen.shape, integer)
    for stage in chain.order:
        cogs += demand[stage] * cost[chosen[stage]]
        finish[stage] = time[chosen[stage]]
        if chain.suppliers[stage]:
            finish[stage] += finish[chain.suppliers[stage]].max(axis=0)
    money = chain.period * demand_unit * cost_unit
    return [
        judge({"cogs": total * money, "lead_time": latest * time_unit})
        for total, latest in zip(cogs.tolist(), finish.max(axis=0).tolist(), strict=True)
    ]
