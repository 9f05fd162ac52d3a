"""A program as a Pyomo model, with its objectives in `obj_list`."""

from typing import Any

import pyomo.environ as pyo

from truefront.models.core.evaluation import Rows
from truefront.models.core.formulation import Assignment, Formulation, ValueOf, coefficient, total
from truefront.models.core.numbers import Number
from truefront.models.program.instance import Program


def build(program: Program, intervals: bool = False) -> Formulation:
    def limit(value: Number | None) -> Any:
        return None if value is None else coefficient(value)

    declared = {variable.name: variable for variable in program.variables}
    model = pyo.ConcreteModel(name=program.name)
    model.x = pyo.Var(
        list(declared),
        within=lambda _, name: pyo.Integers if declared[name].integer else pyo.Reals,
        bounds=lambda _, name: (limit(declared[name].lower), limit(declared[name].upper)),
    )
    x = list(model.x.values())
    model.rows = pyo.ConstraintList()
    for _, terms, lower, upper in program.constraints:
        body = total((weight, x[j]) for j, weight in terms.items()) if terms else 0 * x[0]
        model.rows.add((limit(lower), body, limit(upper)))
    model.obj_list = pyo.ObjectiveList()
    for goal in program.goals:
        body = total((weight, x[j]) for j, weight in goal.terms.items()) + coefficient(
            goal.constant
        )
        model.obj_list.add(expr=body, sense=pyo.minimize if goal.sign > 0 else pyo.maximize)

    def encode(rows: Rows) -> Assignment:
        return [(model.x[row["variable"]], row["value"]) for row in rows]

    def decode(value: ValueOf) -> Rows:
        return [{"variable": name, "value": value(model.x[name])} for name in declared]

    return Formulation(model, encode, decode)
