"""What a method is given to work with."""

import math
from collections.abc import Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np

from truefront.heuristics.catalogue import ENCODED
from truefront.heuristics.homes import home_of
from truefront.heuristics.problems.generic import SomeSpace, score
from truefront.heuristics.running import archive as cell
from truefront.heuristics.running.randomness import new_state
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import ratio, whole_units
from truefront.models.core.point import Point
from truefront.support.by_reference import by_reference
from truefront.support.clock import loading
from truefront.support.compiled import kernel
from truefront.support.errors import InputError

S = TypeVar("S", bound=SomeSpace, covariant=True)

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
        if (home := home_of(instance)) is None:
            raise InputError(
                f"a {instance.problem} has no encoding: there is one for {', '.join(ENCODED)}"
            )
        with loading():
            self.encoding = home.encoding()
        if cause := instance.why_too_large():
            raise InputError(f"the heuristics cannot take this instance: {cause}. Round the data")
        self.space: S = self.encoding.new_space(instance)
        self.genes, self.decisions = self.encoding.sizes(self.space)
        self.steps = np.array([float(step) for step in instance.steps])
        self.rng = new_state(seed)
        self.obey(stop or Stop())
        self.slice_size, self.longest_slice = 1, _GENES_A_SLICE // self.genes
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

    def limit_by_default(self) -> None:
        budget, patience = _DEFAULT_GENES // self.genes, _DEFAULT_PATIENCE_A_DECISION
        self.obey(Stop(1 + budget, patience * self.decisions, self.stop.targets))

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
        return self.encoding.encode(self.instance, self.space, rows)

    def decode(self, x: np.ndarray) -> Rows:
        return self.encoding.decode(self.instance, self.space, x)

    def offer(self, x: np.ndarray, is_given: bool = True) -> None:
        """Score a solution, which is one evaluation."""
        _offer(self.space, self.archive, x, np.zeros(len(self.steps), np.int64), is_given)

    def offer_rows(self, rows: Rows | None) -> None:
        """What a solver found. To have found nothing is an evaluation too."""
        self.offer(self.encode(rows) if rows else np.zeros(self.genes, np.int64), bool(rows))

    def table(self) -> np.ndarray:
        """The archive's vectors, in steps."""
        return self.archive.vectors[: len(self)].copy()

    def solution(self, member: int) -> Rows:
        return self.decode(self.archive.solutions[member].copy())

    def vectors(self) -> list[list[int]] | None:
        """None while the archive is not what the method would answer."""
        return None if self.held_back else self.table().tolist()

    def __len__(self) -> int:
        return int(self.archive.counters[cell.SIZE])

    def finish(self) -> list[Rows]:
        if self.held_back:
            self.insert(*self.held_back)
            self.held_back = None
        return [self.solution(member) for member in range(len(self))]

    def after_slice(self) -> None:
        """Slices start short, so that the history shows the first steps."""
        self.archive = cell.with_room(self.archive)
        self.slice_size = 1 + min(3 * self.slice_size // 2, self.longest_slice)

    def slices(self, evaluations: int, cost: int = 1) -> Iterator[int]:
        """Cut work into pieces of a few milliseconds. `cost` is relative to a plain evaluation."""
        while evaluations > 0:
            size = min(evaluations, max(1, self.slice_size // cost))
            evaluations -= size
            yield size

    def members(self) -> tuple[np.ndarray, np.ndarray]:
        return self.table(), self.archive.solutions[: len(self)].copy()

    def insert(
        self,
        vectors: Sequence[np.ndarray] | np.ndarray,
        solutions: Sequence[np.ndarray] | np.ndarray,
    ) -> None:
        for vector, solution in zip(vectors, solutions, strict=True):
            cell.insert(self.archive, solution, vector)
            self.archive = cell.with_room(self.archive)


@kernel
def _offer(
    space: SomeSpace, archive: cell.Archive, x: np.ndarray, vector: np.ndarray, is_given: bool
) -> None:
    feasible = is_given and score(by_reference(space), x, vector) == 0
    cell.offer(by_reference(archive), x, vector, feasible)
