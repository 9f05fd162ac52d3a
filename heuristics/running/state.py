"""What a method is given to work with."""

import math
from collections.abc import Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np

from truefront.heuristics.running import archive as cell
from truefront.heuristics.running.randomness import new_state
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import ratio, whole_units
from truefront.models.core.result import Point
from truefront.support.clock import load
from truefront.support.errors import InputError

S = TypeVar("S", covariant=True)

_GENES_A_SLICE = 100_000
_CAUSES = {
    cell.BY_EVALUATIONS: "evaluations",
    cell.BY_STAGNATION: "stagnation",
    cell.BY_TARGET: "target",
}
# For a method that would never end, when the user gives no budget.
_DEFAULT_GENES, _DEFAULT_PATIENCE_A_DECISION = 200_000_000, 20_000


class Search(Generic[S]):
    """A method must read `archive` anew after each yield, as it may have been enlarged."""

    def __init__(self, instance: Instance, seed: int, stop: Stop | None = None) -> None:
        self.instance = instance
        self.space_module = load(f"truefront.heuristics.spaces.{instance.problem}")
        if cause := instance.why_too_large():
            raise InputError(f"the heuristics cannot take this instance: {cause}. Round the data")
        self.space: S = self.space_module.new_space(instance)
        self.genes: int = self.space_module.genes(self.space)
        self.decisions: int = self.space_module.decisions(self.space)
        self.steps = np.array([float(step) for step in instance.steps])
        self.rng = new_state(seed)
        self.obey(stop or Stop())
        self.slice_size = 1
        self.seeded = False
        # Solutions set aside, which return to the archive if the search ends now.
        self.held_back: tuple[np.ndarray, np.ndarray] | None = None

    def obey(self, stop: Stop) -> None:
        """Begin with an empty archive, under these rules."""
        self.stop = stop
        budget, patience = (cell.NEVER if limit is None else limit for limit in stop[:2])
        targets = [
            [
                cell.NEVER
                if value is None
                else max(-cell.NEVER, min(cell.NEVER, whole_units(value, step)))
                for value, step in zip(target, self.instance.steps, strict=True)
            ]
            for target in stop.targets
        ]
        table = np.array(targets, np.int64).reshape(len(targets), len(self.steps))
        self.archive = cell.new_archive(len(self.steps), self.genes, budget, patience, table)

    @property
    def default_stop(self) -> Stop:
        return self.stop._replace(
            evaluations=1 + _DEFAULT_GENES // self.genes,
            stagnation=_DEFAULT_PATIENCE_A_DECISION * self.decisions,
        )

    @property
    def evaluations(self) -> int:
        return int(self.archive.counters[cell.EVALUATIONS])

    @property
    def last_change(self) -> int:
        return int(self.archive.counters[cell.LAST_CHANGE])

    @property
    def stopped_by(self) -> str | None:
        return _CAUSES.get(self.archive.counters[cell.STOPPED])

    def plant(self, point: Point) -> None:
        """Rounded up, a value between two steps is still one that the encoded solution reaches."""
        steps = [
            min(cell.NEVER, math.ceil(v)) for v in map(ratio, point.vector, self.instance.steps)
        ]
        self.insert([np.array(steps)], [self.encode(point.rows)])
        self.seeded = True

    def encode(self, rows: Rows) -> np.ndarray:
        return self.space_module.encode(self.instance, self.space, rows)

    def decode(self, x: np.ndarray) -> Rows:
        return self.space_module.decode(self.instance, self.space, x)

    def vectors(self) -> list[list[int]] | None:
        return None if self.held_back else self.archive.vectors[: len(self)].tolist()

    def __len__(self) -> int:
        return int(self.archive.counters[cell.SIZE])

    def finish(self) -> list[Rows]:
        if self.held_back:
            self.insert(*self.held_back)
            self.held_back = None
        return [self.decode(x) for x in self.members()[1]]

    def after_slice(self) -> None:
        """Slices start short, so that the history shows the first steps."""
        self.archive = cell.with_room(self.archive)
        self.slice_size = 1 + min(3 * self.slice_size // 2, _GENES_A_SLICE // self.genes)

    def slices(self, evaluations: int, cost: int = 1) -> Iterator[int]:
        """Cut work into pieces of a few milliseconds. `cost` is relative to a plain evaluation."""
        while evaluations > 0:
            size = min(evaluations, max(1, self.slice_size // cost))
            evaluations -= size
            yield size

    def members(self) -> tuple[np.ndarray, np.ndarray]:
        size = self.archive.counters[cell.SIZE]
        return self.archive.vectors[:size].copy(), self.archive.solutions[:size].copy()

    def insert(
        self,
        vectors: Sequence[np.ndarray] | np.ndarray,
        solutions: Sequence[np.ndarray] | np.ndarray,
    ) -> None:
        for vector, solution in zip(vectors, solutions, strict=True):
            cell.insert(self.archive, solution, vector)
            self.archive = cell.with_room(self.archive)
