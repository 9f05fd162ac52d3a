"""The part of the Pyomo model that both allocation problems share.

x[p, o, m, t]     operation o of part p runs on machine m with tool t
used[m]           machine m does some operation
move[p, o, a, b]  part p comes from machine a to machine b for its operation o
"""

from collections.abc import Iterator

import pyomo.environ as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr.relational_expr import RelationalExpression

from truefront.models.core.evaluation import Rows
from truefront.models.core.formulation import ValueOf, at_most
from truefront.models.core.numbers import Number
from truefront.models.shop.choices import grouped
from truefront.models.shop.instance import Shop


def routing_model(shop: Shop) -> tuple[pyo.ConcreteModel, list[VarData]]:
    """The model, and its `x` variables in the order of the options."""
    model = pyo.ConcreteModel(name=shop.problem)
    model.x = pyo.Var(list(shop.option_index), within=pyo.Binary)
    model.used = pyo.Var([machine.id for machine in shop.machines], within=pyo.Binary)
    x = [model.x[key] for key in shop.option_index]
    on_machine = grouped(shop, lambda option: option.machine)
    at = grouped(shop, lambda option: option[:3])
    available = {machine.id: machine.available_time for machine in shop.machines}

    @model.Constraint(list(shop.operations))
    def one_option(model: pyo.ConcreteModel, p: str, o: int) -> RelationalExpression:
        return sum(x[i] for i in shop.operations[p, o]) == 1

    @model.Constraint(list(at))
    def set_up(model: pyo.ConcreteModel, p: str, o: int, m: str) -> RelationalExpression:
        return sum(x[i] for i in at[p, o, m]) <= model.used[m]

    @model.Constraint(list(available))
    def set_up_only_for_work(model: pyo.ConcreteModel, m: str) -> RelationalExpression:
        return model.used[m] <= sum(x[i] for i in on_machine.get(m, ()))

    @model.Constraint(list(on_machine))
    def machine_time(model: pyo.ConcreteModel, m: str) -> RelationalExpression:
        load = [(shop.loads[i], x[i]) for i in on_machine[m]]
        return at_most_if(load, available[m], model.used[m])

    before = {after: first for first, after in shop.successions}
    origins = {op: shop.machines_for(first) for op, first in before.items()}
    destinations = {op: shop.machines_for(op) for op in before}
    legs = [(*op, a, b) for op in before for a in origins[op] for b in destinations[op]]
    model.move = pyo.Var(legs, within=pyo.Binary)

    @model.Constraint([(*op, a) for op in before for a in origins[op]])
    def leaves(model: pyo.ConcreteModel, p: str, o: int, a: str) -> RelationalExpression:
        leaving = sum(model.move[p, o, a, b] for b in destinations[p, o])
        return leaving == sum(x[i] for i in at[*before[p, o], a])

    @model.Constraint([(*op, b) for op in before for b in destinations[op]])
    def arrives(model: pyo.ConcreteModel, p: str, o: int, b: str) -> RelationalExpression:
        arriving = sum(model.move[p, o, a, b] for a in origins[p, o])
        return arriving == sum(x[i] for i in at[p, o, b])

    return model, x


def at_most_if(
    terms: list[tuple[Number, VarData]], limit: Number | None, switch: VarData
) -> RelationalExpression:
    """`terms ≤ limit · switch`, which bounds the relaxation better than `terms ≤ limit`."""
    if limit is None or sum(weight for weight, _ in terms) <= limit:
        return pyo.Constraint.Skip
    return at_most([*terms, (-limit, switch)], 0)


def routing_values(
    shop: Shop, model: pyo.ConcreteModel, rows: Rows
) -> Iterator[tuple[VarData, int]]:
    chosen = {operation: shop.options[i] for operation, i in shop.chosen(rows).items()}
    for option in chosen.values():
        yield model.x[option[:4]], 1
        yield model.used[option.machine], 1
    for first, after in shop.successions:
        yield model.move[*after, chosen[first].machine, chosen[after].machine], 1


def chosen_options(shop: Shop, x: list[VarData], value: ValueOf) -> list[int]:
    return [i for indices in shop.operations.values() for i in indices if value(x[i])]
