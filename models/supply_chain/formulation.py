"""With times in units of `model.tick`:

x[s, o]    stage s uses its option o
finish[s]  when stage s is done
"""

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

from truefront.models.core.evaluation import Rows
from truefront.models.core.formulation import (
    Assignment,
    Formulation,
    ValueOf,
    coefficient,
    in_units,
    total,
)
from truefront.models.supply_chain.instance import SupplyChain


def finish_steps(chain: SupplyChain, durations: list[int]) -> list[int]:
    """When each stage is done, if it takes its duration and starts as early as it can."""
    finish = list(durations)
    for stage in chain.order:
        finish[stage] += max((finish[supplier] for supplier in chain.suppliers[stage]), default=0)
    return finish


def build(chain: SupplyChain, intervals: bool = False) -> Formulation:
    ids = list(chain.stage_index)
    options = dict(zip(ids, chain.options_of, strict=True))
    ticks = chain.time_steps
    earliest, latest = (
        finish_steps(chain, [pick(ticks[i] for i in indices) for indices in chain.options_of])
        for pick in (min, max)
    )
    feeding = {link.source for link in chain.links}

    model = pyo.ConcreteModel(name=chain.problem)
    model.tick = pyo.Param(initialize=coefficient(chain.steps[1]), within=pyo.Any)
    model.x = pyo.Var(list(chain.option_index), within=pyo.Binary)
    windows = {s: (earliest[i], latest[i]) for s, i in chain.stage_index.items()}
    model.finish = pyo.Var(ids, within=pyo.Integers, bounds=windows)
    model.latest_finish = pyo.Var(within=pyo.Integers, bounds=(max(earliest), max(latest)))
    x = [model.x[key] for key in chain.option_index]
    duration = {s: total((ticks[i], x[i]) for i in options[s]) for s in ids}

    @model.Constraint(ids)
    def one_option(model: pyo.ConcreteModel, s: str) -> RelationalExpression:
        return sum(x[i] for i in options[s]) == 1

    @model.Constraint([s for s, i in chain.stage_index.items() if not chain.suppliers[i]])
    def from_time_zero(model: pyo.ConcreteModel, s: str) -> RelationalExpression:
        return model.finish[s] >= duration[s]

    @model.Constraint([(link.source, link.target) for link in chain.links])
    def after_supplier(model: pyo.ConcreteModel, supplier: str, s: str) -> RelationalExpression:
        return model.finish[s] >= model.finish[supplier] + duration[s]

    @model.Constraint([s for s in ids if s not in feeding])
    def delivered(model: pyo.ConcreteModel, s: str) -> RelationalExpression:
        return model.latest_finish >= model.finish[s]

    cost_steps = total(zip(chain.cost_steps, x, strict=True))
    model.cogs = pyo.Objective(expr=in_units(cost_steps, chain.steps[0]))
    model.lead_time = pyo.Objective(expr=in_units(model.latest_finish, chain.steps[1]))

    def encode(rows: Rows) -> Assignment:
        chosen = {row["stage"]: chain.option_index[row["stage"], row["option"]] for row in rows}
        finish = finish_steps(chain, [ticks[chosen[s]] for s in ids])
        yield from ((x[index], 1) for index in chosen.values())
        yield from zip(model.finish.values(), finish, strict=True)
        yield model.latest_finish, max(finish)

    def decode(value: ValueOf) -> Rows:
        return [chain.option_rows[i] for s in ids for i in options[s] if value(x[i])]

    return Formulation(model, encode, decode)
