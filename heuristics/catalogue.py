"""Every method, the problems that it fits, and the parameters of each preset.

Nothing here is compiled, so listing or checking a method is quick.
"""

from typing import NamedTuple

from truefront.heuristics.running.parameters import Parameter as P
from truefront.models.registry import HOMES
from truefront.support.errors import InputError, quote

PRESETS = ("tuned", "paper")
RULES = ("spt", "lpt", "mwkr", "lwkr", "sjf", "ljf", "fcfs")


class Variant(NamedTuple):
    """`module.run(search, **parameters)` yields after each slice of work.

    A variant that is `endless` goes on until a stopping rule fires. One with no module calls
    exact solvers, so the bridge runs it.
    """

    method: str
    presets: tuple[str, ...]
    problems: tuple[str, ...]
    module: str | None
    parameters: tuple[P, ...]
    endless: bool = False


def _trail(alpha: float, beta: float, rho: float) -> tuple[P, ...]:
    return (
        P("alpha", alpha, "exponent of the pheromone", 0, 20),
        P("beta", beta, "exponent of the visibility", 0, 20),
        P("rho", rho, "share of the pheromone that evaporates", 0, 1),
    )


def _walk(moves: float) -> tuple[P, ...]:
    return (
        P("moves", moves, "typical length of a local search, in moves for each decision", 0, 10**4),
        P(
            "heat",
            0.17,
            "its typical starting temperature, as a share of a typical move",
            1e-6,
            100,
        ),
        P("penalty", 1.0, "typical cost of one unit of violation, in typical moves", 1e-6, 10**6),
    )


ENCODED = tuple(problem for problem, homes in HOMES.items() if homes.heuristics)

VARIANTS = (
    Variant("paco", ("paper",), ("allocation",), "paco.paper_allocation", (
        *_trail(10.0, 5.0, 0.9),
        P("tau0", 1.0, "initial pheromone", 1e-9, 1000),
        P("q0", 0.4, "chance of taking the best node instead of drawing one", 0, 1),
        P("ants", 0, "ants an iteration; 0 is twice the number of starting nodes", 0, 10**6),
        P("patience", 100, "iterations without a new nondominated solution before it stops"),
    )),
    Variant("paco", ("paper",), ("supply_chain",), "paco.paper_supply_chain", (
        *_trail(3.0, 1.0, 0.1),
        P("tau0", 0.0, "initial pheromone; 0 is 1 / ants, the size of a deposit", 0, 1000),
        P("colonies", 30, "colonies, P"),
        P("ants", 10_000, "ants a colony, Q", 1),
        P("omega", 0.0, "scale of lead time, ω; 0 is the longest lead time", 0, 1e30),
        P("epsilon", 0.0, "scale of cost, ε; 0 is the highest cost", 0, 1e30),
    )),
    Variant("paco", ("tuned",), ("allocation", "supply_chain"), "paco.tuned", (
        *_trail(1.0, 2.0, 0.1),
        P("ants", 10, "ants an iteration", 1, 10**6),
        P("rebuild", 0.15, "typical share of an archived solution that an ant decides anew", 1e-3, 1),
        *_walk(10.0),
    ), endless=True),
    Variant("gga", ("paper",), ("allocation",), "gga.evolution", (
        P("population", 100, "chromosomes", 2, 10**4),
        P("crossover", 0.9, "chance that two parents are crossed", 0, 1),
        P("mutation", 0.3, "chance that a child gets a new group", 0, 1),
        P("inversion", 0.3, "chance that a stretch of a child's groups is reversed", 0, 1),
        P("patience", 100, "generations without a new nondominated solution before it stops"),
    )),
    Variant("gga", ("tuned",), ("allocation",), "gga.evolution", (
        P("population", 12, "chromosomes", 2, 10**4),
        P("crossover", 0.7, "chance that two parents are crossed", 0, 1),
        P("mutation", 0.3, "chance that a child gets a new group", 0, 1),
        P("inversion", 0.3, "chance that a stretch of a child's groups is reversed", 0, 1),
        P("elitism", 0.8, "chance that a parent comes from the archive", 0, 1),
        *_walk(10.0),
    ), endless=True),
    Variant("smosa", ("paper",), ENCODED, "smosa.paper", (
        P("t0", 15.0, "starting temperature of every objective, in its own units", 1e-9, 1e30),
        P("cooling", 0.98, "factor from one temperature to the next", 1e-9, 1),
        P("moves", 200, "moves at each temperature", 1),
        P("temperatures", 300, "temperatures before it stops"),
        P("acceptance", "mean", "how the objectives' exponentials combine", choices=("mean", "product")),
        P("penalty", 1000.0, "added to every objective for each unit of violation", 0, 1e30),
        P("return_every", 400, "moves between returns to base", 1),
        P("extreme_bias", 0.5, "chance that the base is an end of the front", 0, 1),
    )),
    Variant("smosa", ("tuned",), ENCODED, "smosa.tuned", (
        *_walk(10.0),
        P("restart", 0.02, "chance that a chain starts at random instead of at a base", 0, 1),
    ), endless=True),
    Variant("aco", ("paper",), ("job_tool",), "aco.paper", (
        P("ants", 20, "ants an iteration", 1, 10**6),
        P("iterations", 500, "iterations"),
        P("tau0", 0.1, "initial pheromone in both tables", 1e-9, 1000),
        P("persistence", 0.9, "share of the pheromone that an update keeps", 0, 1),
    )),
    Variant("aco", ("tuned",), ("job_tool",), "aco.tuned", (
        P("ants", 50_000, "most ants that build side by side; colonies double up to this", 1, 10**5),
        P("alpha", 1.0, "weight of the pheromone, in operations' times", 0, 100),
        P("rho", 0.3, "share of the pheromone that evaporates", 0, 1),
        *_walk(10.0),
    ), endless=True),
    Variant("dispatch", PRESETS, ("job_tool",), "dispatch.rules", (
        P("rule", "all", "the priority rule; all gives the best of them", choices=("all", *RULES)),
    )),
    Variant("lns", ("tuned",), tuple(HOMES), None, (
        P("work", 0.1, "limit on one solve by a general solver, in counted work of about a second", 1e-3, 1000),
        P("heuristic", 1.0, "claim of smosa (on job_tool, aco) on the work; 0 leaves it out", 0, 100),
    ), endless=True),
)  # fmt: skip

_GENERAL = ("smosa", "lns")
METHODS = tuple(dict.fromkeys(variant.method for variant in VARIANTS))


def methods_for(problem: str) -> list[str]:
    return list(
        dict.fromkeys(variant.method for variant in VARIANTS if problem in variant.problems)
    )


def find_variant(method: str | None, preset: str, problem: str) -> Variant:
    """Without a method, the first that fits, with the general ones last."""
    if preset not in PRESETS:
        raise InputError(f"unknown preset {quote(preset)}: choose from {', '.join(PRESETS)}")
    fitting = methods_for(problem)
    method = method or min(fitting, key=lambda name: name in _GENERAL)
    for variant in VARIANTS:
        if variant.method == method and preset in variant.presets and problem in variant.problems:
            return variant
    if method in fitting:
        raise InputError(f"{method} follows no one paper, so it has only the preset tuned")
    cause = (
        f"{method} does not fit {problem}"
        if method in METHODS
        else f"unknown method {quote(method)}"
    )
    raise InputError(f"{cause}: the methods that fit are {', '.join(fitting)}")
