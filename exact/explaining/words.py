"""An explanation in sentences, with the names and numbers of the instance."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal

from truefront.exact.explaining.findings import Change, Outcome
from truefront.models.core.limits import Limit
from truefront.models.core.numbers import Number, show

_MOST_IN_A_SENTENCE = 8
# By column: what a limit is called, and the limit with its value.
_PHRASES = {
    "available_time": ("{id}'s available time", "{id}'s available time of {value}"),
    "magazine_slots": ("{id}'s magazine slots", "{id}'s {value} magazine slots"),
    "life": ("{id}'s life", "{id}'s life of {value}"),
    "copies": ("the copies of {id}", "the {value} copies of {id}"),
    "agv_time": ("the AGV's time", "the AGV's time of {value}"),
    "lower": ("the lower {side} {id}", "{row}{id} ≥ {value}"),
    "upper": ("the upper {side} {id}", "{row}{id} ≤ {value}"),
}
_FEW: dict[tuple[str, Number], str] = {
    ("magazine_slots", 1): "{id}'s single magazine slot",
    ("copies", 1): "the single copy of {id}",
    ("copies", 0): "the limit of 0 copies of {id}",
}
_STOPS = {"time_limit": "The time ran out.", "interrupt": "The search was interrupted."}


def in_full(value: Number) -> str:
    """Never rounded, since a repair that is rounded down is no repair."""
    return f"{Decimal(show(value)):,f}"


def name_of(limit: Limit, fixed: Collection[str]) -> str:
    return _filled(_phrases(limit, fixed)[0], limit)


def with_value(limit: Limit, fixed: Collection[str]) -> str:
    return _filled(_FEW.get((limit.column, limit.value), _phrases(limit, fixed)[1]), limit)


def _phrases(limit: Limit, fixed: Collection[str]) -> tuple[str, str]:
    if limit.table == "variables" and limit.id in fixed:
        return "the fixed value of {id}", "the variable {id} fixed at {value}"
    return _PHRASES.get(limit.column, ("{id}'s {column}", "{id}'s {column} of {value}"))


def _filled(phrase: str, limit: Limit) -> str:
    is_row = limit.table == "constraints"
    return phrase.format(
        id=limit.id,
        column=limit.column,
        value=in_full(limit.value),
        side="limit of row" if is_row else "bound of",
        row="the row " if is_row else "the bound ",
    )


def _listed(phrases: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(phrases[:-1]), phrases[-1])))


def status(explanation: Outcome) -> str:
    return {True: "feasible", False: "no solution", None: "no answer"}[explanation.feasible]


def answer(explanation: Outcome) -> Iterator[str]:
    if explanation.feasible is None:
        yield "It is not yet known whether there is a solution."
    elif explanation.feasible:
        yield "The instance has a solution, so none of its limits needs to change."
    else:
        variables = getattr(explanation.instance, "variables", ())
        fixed = {v.name for v in variables if v.lower == v.upper}
        yield _conflict(explanation.conflict, fixed)
        if explanation.repair_is_fewest and explanation.repair[1:]:
            yield "There are other conflicts too, so no single change will do."
        repair = explanation.repair
        yield _repair(repair, fixed) if repair else "No repair was found yet."


def _conflict(limits: Sequence[Limit], fixed: Collection[str]) -> str:
    groups = _by_kind(limits) if len(limits) > _MOST_IN_A_SENTENCE else [[k] for k in limits]
    named = [_as_one(group, fixed) for group in groups[:_MOST_IN_A_SENTENCE]]
    if len(groups) > _MOST_IN_A_SENTENCE:
        named[-1] = f"{sum(map(len, groups[_MOST_IN_A_SENTENCE - 1 :])):,} more limits"
    text = _listed(named)
    # A name stays as it was typed, even at the start of a sentence.
    if not text.startswith(f"{groups[0][0].id}'"):
        text = text[0].upper() + text[1:]
    together = {1: "", 2: "both "}.get(len(limits), "all ")
    return f"{text} cannot {together}hold."


def _family(limit: Limit) -> str:
    """The name of a program's row or variable without its index: `power[…]` or `c…`."""
    if limit.table not in ("constraints", "variables"):
        return ""
    return re.sub(r"(?<=[\[(]).*(?=[\])])|[0-9][0-9_]*$", "…", limit.id, count=1)


def _by_kind(limits: Sequence[Limit]) -> list[list[Limit]]:
    """The rarest kinds come first, as they are most often the ones to blame."""
    kinds = defaultdict(list)
    for limit in limits:
        kinds[limit.table, _family(limit) or limit.column].append(limit)
    return sorted(kinds.values(), key=len)


def _as_one(group: Sequence[Limit], fixed: Collection[str]) -> str:
    first, count = group[0], len(group)
    if count == 1:
        return with_value(first, fixed)
    if family := _family(first):
        sides = "limits of the rows" if first.table == "constraints" else "bounds on"
        is_fixed = first.table == "variables" and all(limit.id in fixed for limit in group)
        return f"{count:,} {'fixed values of' if is_fixed else sides} {family}"
    ids = f" ({', '.join(limit.id for limit in group)})" * (count <= _MOST_IN_A_SENTENCE)
    return f"the {first.column.replace('_', ' ')} of {count:,} {first.table}{ids}"


def _repair(changes: Sequence[Change], fixed: Collection[str]) -> str:
    if len(changes) > _MOST_IN_A_SENTENCE:
        return f"Changing {len(changes):,} limits is enough."
    clauses = []
    for verb, direction in (("raising", 1), ("lowering", -1)):
        own = [change for change in changes if change.limit.direction == direction]
        if moves := [f"{name_of(c.limit, fixed)} to {in_full(c.to)}" for c in own]:
            clauses.append(f"{verb} {_listed(moves)}")
    text = " and ".join(clauses)
    return f"{text[0].upper()}{text[1:]} is enough."


def caveats(explanation: Outcome) -> Iterator[str]:
    """All that keeps the answer from being minimal and exact."""
    if explanation.stopped_by in _STOPS:
        yield _STOPS[explanation.stopped_by]
    if explanation.reason:
        yield f"Not every question could be settled: {explanation.reason}."
    if count := len(explanation.unsettled):
        yield f"The conflict is not yet minimal: {count:,} of its limits may play no part in it."
    if explanation.repair and not explanation.repair_is_fewest:
        yield "The repair is not yet minimal: fewer or smaller changes may do."
    elif explanation.repair and not explanation.repair_is_least:
        yield "The repair is not yet minimal: no fewer changes will do, but smaller ones may."
    if explanation.tolerance and explanation.feasible is not None:
        yield f"This holds up to a relative tolerance of {explanation.tolerance:g}."


def tables(explanation: Outcome) -> Iterator[tuple[str, list[str], list[list[str]]]]:
    """The title, header and rows of the conflict and of the repair, as cells of the instance."""
    header = ["table", "id", "column", "value"]
    if explanation.conflict:
        rows = [[*limit[:3], in_full(limit.value)] for limit in explanation.conflict]
        if unsettled := set(explanation.unsettled):
            for row, limit in zip(rows, explanation.conflict, strict=True):
                row.append("not known" if limit in unsettled else "yes")
        yield "The conflict", header + ["needed"] * bool(unsettled), rows
    if explanation.repair:
        rows = [[*c[:3], in_full(c.value), in_full(c.to)] for c in explanation.repair]
        yield "The repair", [*header, "to"], rows
