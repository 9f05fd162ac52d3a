"""A user's Pyomo model, as a draft like that of a file."""

from collections.abc import Collection

import pyomo.environ as pyo

from truefront.data.common import warn
from truefront.data.formats.draft import Draft, OrderedSet, some
from truefront.models.program.from_pyomo import Model, ModelReader, objectives_of
from truefront.support.errors import InputError


def read_pyomo(model: Model, purpose: str, further: Collection[str]) -> Draft:
    """An inactive objective or a named `Expression` is an objective too if `further` names it."""
    reader = ModelReader(model, keeps_fixed=purpose == "explain")
    draft = Draft(reader.name, rows=reader.constraints())
    goals = {goal.name: goal for goal in objectives_of(model)}
    for block in model.block_data_objects(active=True) if further else ():
        for kind in (pyo.Objective, pyo.Expression):
            named = block.component_data_objects(kind, descend_into=False)
            goals |= {goal.name: goal for goal in named if goal.name in further}
    try:
        draft.goals = list(map(reader.objective, goals.values()))
    except InputError as error:
        draft.objective_fault = str(error)
    every = (goal.name for goal in model.component_data_objects(pyo.Objective, active=None))
    if left_out := [name for name in every if name not in goals]:
        message = f"the objective {some(left_out)} is not active, or its block is not"
        if not goals:
            draft.objective_fault = f"{message}: activate it"
        elif purpose == "front":
            warn(draft.file, f"{message}, and is left out")
    draft.ordered_sets = [OrderedSet(*ordered_set) for ordered_set in reader.ordered_sets()]
    draft.variables = reader.variables()
    draft.rows += reader.own_bounds_of_fixed() if purpose == "explain" else ()
    draft.position = {variable.name: j for j, variable in enumerate(draft.variables)}
    return draft
