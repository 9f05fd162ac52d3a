"""The solvers by name, and which of their options a user may set."""

import re
from collections.abc import Mapping
from typing import Any

from truefront.exact.errors import Declined
from truefront.exact.solvers.engine import Options
from truefront.support.clock import load
from truefront.support.errors import InputError, quote

# Those that come with truefront, and those that are extras, with the package of each.
SOLVERS = ("cpsat", "highs", "scip")
EXTRAS = {"gurobi": "gurobipy", "cplex": "cplex"}

# An option voids a proof if it lets a solver say "optimal" or "infeasible" of less than was asked:
# a gap, a tolerance, a cut-off, another model or goal, or a limit that truefront does not know of.
_VOIDS_A_PROOF = {
    "cpsat": "gap|^max_(time|deterministic_time|number_of_conflicts|num_deterministic|memory)"
    "|stop_after|fix_variables|enumerate_all|sigint|presolve_inclusion|use_l[ns]s?_only|^debug"
    "|ignore_integrality|use_optional_variables",
    "highs": "gap|tolerance|(time|iteration)_limit|^infinite_|matrix_value|^objective_|^user_"
    "|mip_max_(nodes|stall|leaves|improving)|relaxation|^read_",
    "scip": "^limits/|^numerics/|tol$|epsilon|catchctrlc|^lp/check|^constraints/[^/]*/enfo",
    "gurobi": "gap|tol$|limit$|cutoff|stop$|^feasrelax|^pool|^solutiontarget|^norelheurtime"
    "|^readparams|^optimalitytarget",
    "cplex": "gap|tolerance|converge|timelimit|limits[._](nodes|solutions|treemem|iter|.*obj)"
    "|^solutiontype|^optimalitytarget|[._]pool[._]",
}


def wrapper(solver: str) -> Any:
    """The module that wraps this solver."""
    try:
        return load(f"truefront.exact.solvers.{solver}")
    except ModuleNotFoundError as error:
        if error.name != EXTRAS.get(solver):
            raise
        raise Declined(
            f"the solver {solver} needs the package {error.name}: pip install 'truefront[{solver}]'"
        ) from None


def checked_solver(solver: str, options: Options | None) -> str:
    """The solver that a request means. Options are one solver's, so with them `auto` is HiGHS."""
    if solver not in (names := ("auto", "direct", *SOLVERS, *EXTRAS)):
        raise InputError(f"unknown solver {solver!r}: choose from {', '.join(names)}")
    if solver in EXTRAS:
        wrapper(solver)
    if not options:
        return solver
    if not isinstance(options, Mapping) or solver == "direct":
        raise InputError("solver options are names with values, and are for a general solver")
    solver = "highs" if solver == "auto" else solver
    for name, value in options.items():
        # SCIP and CP-SAT take their options as text, in which a value could hold another option.
        is_plain = isinstance(name, str) and isinstance(value, str | int | float)
        if not is_plain or not re.fullmatch(r"[\w./]+=[^\n\r:{}]+", f"{name}={value}"):
            raise InputError(f"the solver option {quote(name)} needs one number or word")
        if re.search(_VOIDS_A_PROOF[solver], name.lower()):
            raise InputError(
                f"the {solver} option {name} would void the proof. For less proof give a gap, and "
                "to stop early a time limit"
            )
    return solver


def refusal(solver: str, name: str, value: object) -> InputError:
    return InputError(f"{solver} has no option {name} that can be {quote(value)}")
