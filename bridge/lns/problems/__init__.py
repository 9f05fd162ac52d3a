"""What the search knows of each problem. Each has a module of its name, with

    warm_up(instance, one_point)   the heuristic to run before a proof, or None if none pays
    neighbourhoods(instance)       by name, the ways to choose the part that a solver gets
    decisions(instance, compiled)  for each row of a solution, its columns in the solver's matrix
    QUICK_MOVES                    if it has an encoding, the moves that need no general solver

Importing one loads no solver and compiles nothing.
"""

from collections.abc import Callable, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from truefront.exact.solvers.backend import Limit
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.instance import Instance
from truefront.support.clock import load

if TYPE_CHECKING:
    from truefront.bridge.lns.learning import Move


class Decision(NamedTuple):
    """The columns that are fixed while it is held, and those that say when it starts."""

    choices: list[int]
    starts: list[int]


class QuickMoves(NamedTuple):
    """A tuned heuristic, the work that it is charged, and `own(pool, draws, wishes)` for any others.

    A solver's model is dear to build, so solvers join only once these moves have found nothing for
    `head_start` of work for each decision.
    """

    heuristic: str
    seconds_a_gene: float
    head_start: float
    own: Callable[..., list["Move"]] | None = None


class WarmUp(NamedTuple):
    """Without a method, the problem's own tuned heuristic."""

    method: str | None
    stop: Stop


class Wish(NamedTuple):
    """A point strictly below `box` would narrow a proved gap. `corner` is the best not ruled out."""

    box: Sequence[Limit]
    corner: Sequence[Limit]


def about(instance: Instance) -> ModuleType:
    return load(f"{__name__}.{instance.problem}")
