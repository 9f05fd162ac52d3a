"""The routing model of `shop_formulation`, and

placed[t, m]  tool t works on machine m
"""

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

from truefront.models.allocation.instance import Allocation
from truefront.models.core.evaluation import Rows
from truefront.models.core.formulation import Assignment, Formulation, ValueOf, at_most, total
from truefront.models.shop.choices import grouped
from truefront.models.shop.formulation import (
    at_most_if,
    chosen_options,
    routing_model,
    routing_values,
)


def build(shop: Allocation, intervals: bool = False) -> Formulation:
    model, x = routing_model(shop)
    tools = {tool.id: tool for tool in shop.tools}
    magazine_slots = {machine.id: machine.magazine_slots for machine in shop.machines}
    with_pair = grouped(shop, lambda option: (option.tool, option.machine))
    model.placed = pyo.Var(list(with_pair), within=pyo.Binary)

    @model.Constraint(list(shop.option_index))
    def tool_at_hand(
        model: pyo.ConcreteModel, p: str, o: int, m: str, t: str
    ) -> RelationalExpression:
        return model.x[p, o, m, t] <= model.placed[t, m]

    @model.Constraint(list(with_pair))
    def placed_only_for_work(model: pyo.ConcreteModel, t: str, m: str) -> RelationalExpression:
        return model.placed[t, m] <= sum(x[i] for i in with_pair[t, m])

    @model.Constraint(list(tools))
    def tool_copies(model: pyo.ConcreteModel, t: str) -> RelationalExpression:
        places = [(1, model.placed[t, m]) for m in magazine_slots if (t, m) in with_pair]
        return at_most(places, tools[t].copies)

    @model.Constraint(list(with_pair))
    def tool_life(model: pyo.ConcreteModel, t: str, m: str) -> RelationalExpression:
        wear = [(shop.loads[i], x[i]) for i in with_pair[t, m]]
        return at_most_if(wear, tools[t].life, model.placed[t, m])

    @model.Constraint(list(magazine_slots))
    def magazine(model: pyo.ConcreteModel, m: str) -> RelationalExpression:
        held = [(tools[t].slots, model.placed[t, m]) for t in tools if (t, m) in with_pair]
        return at_most_if(held, magazine_slots[m], model.used[m])

    model.machining_cost = pyo.Objective(expr=total(zip(shop.costs, x, strict=True)))
    model.setup_cost = pyo.Objective(
        expr=total((m.setup_cost, model.used[m.id]) for m in shop.machines)
    )
    model.handling_cost = pyo.Objective(
        expr=total(
            (shop.batch[p] * shop.move_cost(a, b), move)
            for (p, _, a, b), move in model.move.items()
        )
    )

    def encode(rows: Rows) -> Assignment:
        yield from routing_values(shop, model, rows)
        yield from ((model.placed[row["tool"], row["machine"]], 1) for row in rows)

    def decode(value: ValueOf) -> Rows:
        return [shop.option_row(index) for index in chosen_options(shop, x, value)]

    return Formulation(model, encode, decode)
