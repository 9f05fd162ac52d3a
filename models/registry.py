"""The one registry: the problems, by the name that files give them, and where each one lives."""

import inspect
from collections.abc import Mapping
from typing import Any, NamedTuple

from truefront.models.allocation.instance import Allocation
from truefront.models.core.instance import Instance, TabularInstance, check_format
from truefront.models.core.tables import canonical
from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.models.flexible_job_shop.instance import FlexibleJobShop
from truefront.models.job_tool.instance import JobTool
from truefront.models.program.instance import Program
from truefront.models.supply_chain.instance import SupplyChain
from truefront.support.errors import InputError, quote


class Homes(NamedTuple):
    """A problem's three homes. The last two are packages with a typed `HOME`, imported on demand."""

    model: type[Instance]
    exact: str
    # A program has no structure for a heuristic to know.
    heuristics: str | None


_EXACT, _HEURISTICS = "truefront.exact.problems", "truefront.heuristics.problems"
HOMES = {
    homes.model.problem: homes
    for homes in (
        Homes(Allocation, f"{_EXACT}.allocation", f"{_HEURISTICS}.allocation"),
        Homes(SupplyChain, f"{_EXACT}.supply_chain", f"{_HEURISTICS}.supply_chain"),
        Homes(JobTool, f"{_EXACT}.job_tool", f"{_HEURISTICS}.job_tool"),
        Homes(
            DynamicAllocation, f"{_EXACT}.dynamic_allocation", f"{_HEURISTICS}.dynamic_allocation"
        ),
        Homes(FlexibleJobShop, f"{_EXACT}.flexible_job_shop", f"{_HEURISTICS}.flexible_job_shop"),
        Homes(Program, f"{_EXACT}.program", None),
    )
}
# Those that are made of tables.
PROBLEMS: dict[str, type[TabularInstance]] = {
    name: homes.model for name, homes in HOMES.items() if issubclass(homes.model, TabularInstance)
}


def problem_named(name: object) -> type[TabularInstance]:
    if canonical(str(name)) not in PROBLEMS:
        cause = (
            "the setting 'problem' is missing" if name is None else f"unknown problem {quote(name)}"
        )
        raise InputError(f"{cause}: choose from {', '.join(PROBLEMS)}")
    return PROBLEMS[canonical(str(name))]


def from_dict(fields: object, name: str | None = None) -> Instance:
    """The instance that a JSON object describes. `name` is used if it gives none."""
    if not isinstance(fields, Mapping):
        raise InputError("an instance is an object with a 'problem' and its tables")
    given: dict[str, Any] = {canonical(key): value for key, value in fields.items()}
    check_format(given.get("format"))
    if "points" in given:
        raise InputError("this is a result or a list of candidates, not an instance")
    if given.get("problem") == Program.problem:
        return Program.from_dict(fields)
    named = {str(key): value for key, value in fields.items() if canonical(key) != "name"}
    return problem_named(given.get("problem"))(**named, name=given.get("name") or name)


def generate(problem: str, seed: int, **settings: Any) -> TabularInstance:
    generator = problem_named(problem).module("generator").generate
    known = list(inspect.signature(generator).parameters)[1:]
    if unknown := [name for name in settings if name not in known]:
        raise InputError(f"{problem} has no setting {unknown[0]}: it has {', '.join(known)}")
    if isinstance(seed, bool) or not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed must be a whole number, 0 or more, not {quote(seed)}")
    return generator(seed, **settings)
