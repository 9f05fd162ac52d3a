"""A user's Pyomo model. Special ordered sets, which `Piecewise` makes, become rows as in a file."""

from truefront.data.formats.conditions import linearise
from truefront.data.formats.draft import Draft, OrderedSet
from truefront.models.program.from_pyomo import Model, read_parts
from truefront.models.program.instance import Program


def read_pyomo(model: Model) -> Program:
    program, _, sets = read_parts(model)
    if not sets:
        return program
    draft = Draft.of(program)
    draft.ordered_sets = [OrderedSet(*ordered_set) for ordered_set in sets]
    linearise(draft)
    return draft.program()
