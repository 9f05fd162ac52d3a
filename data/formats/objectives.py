"""Further objectives for a model whose file can hold only one: a row, a variable or another file."""

import difflib
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from truefront.data.formats.draft import SENSES, Draft
from truefront.models.program.instance import Constraint, Objective
from truefront.support.errors import InputError, quote
from truefront.support.files import FilePath, plain_name

# `co2=min`, `co2.lp`, a Pyomo component, several of those, or a sense by name or by component.
AddedObjectives = FilePath | Iterable[object] | Mapping[Any, Any]
# A name, and 1 or -1 if its sense is given.
Requests = list[tuple[str, int | None]]


def add_objectives(draft: Draft, wanted: Requests, read: Callable[[Path], Draft]) -> None:
    """To name an objective that the draft has already is to set its sense."""
    own = list(draft.goals)
    for name, sign in wanted:
        if any(goal.name == name for goal in own):
            draft.goals = [
                goal._replace(sign=sign) if sign and goal.name == name else goal
                for goal in draft.goals
            ]
            continue
        if goal := _row_or_variable(draft, name):
            if sign is None:
                raise InputError(f"say which way {name} is better: {name}=min or {name}=max")
            goals = [goal]
        elif os.path.isfile(name):
            goals = _from_file(draft, read(Path(name)))
        else:
            names = [g.name for g in own] + [
                *(_as_modelled(r.name) for r in draft.rows),
                *draft.position,
            ]
            close = difflib.get_close_matches(name[:200], names[:10_000], n=1)
            hint = f"; did you mean {close[0]}?" if close else ""
            raise InputError(
                f"{quote(name)} is not an objective, a row, a variable or a file{hint}"
            )
        draft.goals += (goal._replace(sign=sign or goal.sign) for goal in goals)
    # A model that was written with no objective gets a constant one from its writer.
    if len(draft.goals) > len(own) == 1 and _is_constant(draft, own[0]):
        del draft.goals[0]


def names_of(given: object) -> list[str]:
    """Of one name or several. A Pyomo component stands for its name, or for those of its members."""
    if hasattr(given, "ctype"):
        return [part.name for part in given.values()] if hasattr(given, "values") else [given.name]  # type: ignore[attr-defined]
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [] if given is None else [str(given)]
    return [name for item in given for name in names_of(item)]


def requests(wanted: AddedObjectives | None) -> Requests:
    pairs: list[tuple[str, object]] = []
    if isinstance(wanted, Mapping):
        pairs = [(name, sense) for key, sense in wanted.items() for name in names_of(key)]
    else:
        for item in names_of(wanted):
            name, equals, sense = item.rpartition("=")
            pairs.append((name, sense) if equals and not os.path.isfile(item) else (item, None))
    for name, given in pairs:
        if given is not None and str(given).strip().lower() not in SENSES:
            raise InputError(f"the sense of {name} is min or max, not {quote(given)}")
    return [(name.strip(), SENSES.get(str(sense).strip().lower())) for name, sense in pairs]


def _as_modelled(name: str) -> str:
    """Without what Pyomo (`c_u_co2_`), and linopy or CPLEX (`co2#3`), add to a name."""
    return re.sub(r"^[cr]_[elu]_(.*)_$|^(.*)#\d+$", lambda found: found[1] or found[2], name)


def _row_or_variable(draft: Draft, name: str) -> Objective | None:
    for spelling in (str, _as_modelled):
        columns = [j for j, v in enumerate(draft.variables) if spelling(v.name) == name]
        rows = [row for row in draft.rows if spelling(row.name) == name]
        limits = [row for row in rows if row.lower is None or row.lower != row.upper]
        if len(columns) + len({frozenset(row.terms.items()) for row in limits}) > 1:
            raise InputError(f"{quote(name)} names more than one row or variable: rename one")
        if columns:
            return Objective(name, {columns[0]: 1})
        if limits:
            return Objective(name, limits[0].terms)
        if rows:
            raise InputError(
                f"the row {name} is an equation, so its value never changes: "
                "name the variable that it defines"
            )
    return None


def _is_constant(draft: Draft, goal: Objective) -> bool:
    variables = (draft.variables[j] for j in goal.terms)
    return all(v.lower is not None and v.lower == v.upper for v in variables)


def _from_file(draft: Draft, other: Draft) -> list[Objective]:
    """Its objectives, on the variables of the same names. It holds the same rows, or none."""
    if other.objective_fault:
        raise InputError(f"{other.file}: {other.objective_fault}")
    shared = draft.position.keys() & other.position.keys()
    if other.rows:
        _check_same_model(draft, other, shared)
    elif strangers := [
        v.name for v in other.variables if v.name not in shared and v.lower != v.upper
    ]:
        raise InputError(f"{other.file}: {draft.file} has no variable {quote(strangers[0])}")
    column = [draft.column(variable.name) for variable in other.variables]
    for j, variable in zip(column, other.variables, strict=True):
        if variable.name not in shared:
            draft.variables[j] = variable
    draft.rows += (
        row._replace(terms={column[j]: w for j, w in row.terms.items()})
        for row in other.rows
        if row.terms and shared.isdisjoint(other.variables[j].name for j in row.terms)
    )
    goals = [g._replace(terms={column[j]: w for j, w in g.terms.items()}) for g in other.goals]
    # Writers call every objective `obj` or the like, so the files' names say more.
    if len(goals) == 1 and (
        goals[0].name in (g.name for g in draft.goals) or _is_unnamed(goals[0])
    ):
        goals = [goals[0]._replace(name=plain_name(other.file).stem)]
        if draft.file and draft.goals and _is_unnamed(draft.goals[0]):
            first = plain_name(draft.file).stem
            if first != goals[0].name:
                draft.goals[0] = draft.goals[0]._replace(name=first)
    return goals


def _is_unnamed(goal: Objective) -> bool:
    return bool(re.fullmatch(r"obj(ective)?\d?|x\d+", goal.name, re.IGNORECASE))


def _check_same_model(draft: Draft, other: Draft, shared: set[str]) -> None:
    def content(model: Draft, row: Constraint) -> object:
        terms = {model.variables[j].name: w for j, w in row.terms.items()}
        binds = not shared.isdisjoint(terms) and (row.lower, row.upper) != (None, None)
        return (frozenset(terms.items()), row.lower, row.upper) if binds else None

    both = f"{draft.file or draft.name} and {other.file} must hold the same model"
    for one, two in ((draft, other), (other, draft)):
        theirs = Counter(content(two, row) for row in two.rows)
        for row in one.rows:
            if (key := content(one, row)) and key not in theirs:
                raise InputError(f"{both}, and differ in the row {row.name}")
    for name in sorted(shared):
        if draft.variables[draft.position[name]] != other.variables[other.position[name]]:
            raise InputError(f"{both}, and differ in the bounds or type of {name}")
