"""What the exact methods may know of a problem. Its package in `exact/problems` has a `HOME`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

from truefront.exact.goal import Goal as Goal
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.exact.steps import Budget
from truefront.exact.tasks import Search
from truefront.models.core.instance import Instance
from truefront.models.registry import HOMES
from truefront.support.clock import load, loading


class DirectEngine(Protocol):
    """A search that uses the problem's structure instead of a general solver."""

    def obstacle(self, instance: Any) -> str | None:
        """Why it cannot take the instance."""

    def leads(self, instance: Any, goal: Goal | None) -> bool:
        """Whether it has the first turn, before the general solver. A wrong guess costs a moment."""

    def is_compiled(self, instance: Any) -> bool:
        """Whether a search of this instance would begin without waiting for the compiler."""

    def search(self, run: Run, goal: Goal | None) -> Search[Any]:
        """For the whole front, or for one point. It may end with work left for a general solver."""


class Method(ABC):
    """A way to narrow a front's gap, which adds empty boxes or points to its run's ledger."""

    # It only relaxes the problem, so it finds no points and uses no engine.
    is_relaxation = False

    @abstractmethod
    def step(self, budget: Budget) -> bool:
        """Work for about the budget, or longer if nothing shorter helps. False if it has no work."""

    def publish(self) -> None:  # noqa: B027
        """Enter in the ledger all that it has proved, fitted to the latest points."""


class Bounds(Protocol):
    def inspect(self, ledger: Ledger) -> None:
        """Enter what a single look at the tables proves."""

    def methods(self, run: Run) -> Iterable[Method]:
        """The problem's relaxations. Searches for what beats the points by a share are added."""


@dataclass(frozen=True)
class Home:
    """Each part is imported only when it is called for."""

    bounds: Callable[[], Bounds]
    engine: Callable[[], DirectEngine] | None
    # The objective that the ε-constraint search should minimise, and the one that breaks its ties.
    lexicographic: tuple[int, int] | None = None


def _home(instance: Instance) -> Home:
    return load(HOMES[instance.problem].exact).HOME


def bounds_of(instance: Instance) -> Bounds:
    with loading():
        return _home(instance).bounds()


def engine_of(instance: Instance) -> DirectEngine | None:
    with loading():
        engine = _home(instance).engine
        return engine and engine()


def lexicographic_of(instance: Instance) -> tuple[int, int] | None:
    return _home(instance).lexicographic
