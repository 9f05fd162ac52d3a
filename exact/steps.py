"""What an engine is: a resumable step.

Given a task and a budget, an engine returns solutions, boxes that it has proved empty, and the
tasks that are left. It sees no ledger, thread or cluster, so it runs the same anywhere.
"""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from truefront.models.core.dominance import Vector
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.support.clock import Clock

# Plain data: named tuples, lists, sets, dictionaries, numbers, text and arrays.
Task = TypeVar("Task")


class Budget:
    """The time for one step. `offer` hands in a solution at once, without waiting for the end."""

    def __init__(self, seconds: float, offer: Callable[[Rows], object] = bool) -> None:
        self.offer = offer
        self.is_cancelled = False
        self._clock = Clock(max(0.0, seconds))
        self._interrupts: list[Callable[[], None]] = []
        self._lock = threading.Lock()

    @property
    def seconds(self) -> float:
        """What is left."""
        return 0.0 if self.is_cancelled else self._clock.remaining

    @property
    def used(self) -> float:
        return self._clock.seconds

    @property
    def is_spent(self) -> bool:
        return self.seconds <= 0

    def on_cancel(self, interrupt: Callable[[], None]) -> None:
        """For a solver that cannot look at `is_spent`. It may be called more than once."""
        with self._lock:
            self._interrupts.append(interrupt)
        if self.is_cancelled:
            interrupt()

    def cancel(self) -> None:
        with self._lock:
            self.is_cancelled = True
            for interrupt in self._interrupts:
                interrupt()


@dataclass
class Step(Generic[Task]):
    """`claimed` has the solutions' vectors as the engine sees them, for the evaluator to confirm.

    `notes` is anything else that the engine has to tell the search that handed out the task.
    """

    solutions: Sequence[Rows] = ()
    empty: Sequence[Vector] = ()
    tasks: Sequence[Task] = ()
    claimed: Sequence[Vector] | None = None
    notes: Any = None


class Engine(Protocol[Task]):
    """One is made for each thread or worker, and keeps its memory from step to step."""

    def step(self, task: Task, budget: Budget) -> Step[Task]:
        """Must leave `task` as it is: it may be saved meanwhile, or be run again elsewhere."""


# A class, or a `functools.partial` of one, so that it can be sent to a worker.
NewEngine = Callable[[Instance], Engine[Task]]

Call = Callable[[Budget], object]


class Caller:
    """The engine for work that stays on this machine. A task is a function, and its answer the notes."""

    def __init__(self, instance: Instance) -> None:
        pass

    def step(self, task: Call, budget: Budget) -> Step[Call]:
        return Step(notes=task(budget))
