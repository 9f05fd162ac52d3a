"""What a method is given to work with."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from truefront.heuristics.running import archive as cell
from truefront.heuristics.running.randomness import new_state
from truefront.models.core.instance import Instance
from truefront.support.clock import load
from truefront.support.errors import InputError

_GENES_A_SLICE = 100_000


class Search:
    """A method must read `archive` anew after each yield, as it may have been enlarged."""

    def __init__(
        self, instance: Instance, seed: int, budget: int, patience: int, targets: np.ndarray
    ) -> None:
        self.instance: Any = instance
        self.space_module = load(f"truefront.heuristics.spaces.{instance.problem}")
        if cause := instance.why_too_large():
            raise InputError(f"the heuristics cannot take this instance: {cause}. Round the data")
        self.space = self.space_module.new_space(instance)
        self.genes: int = self.space_module.genes(self.space)
        self.decisions: int = self.space_module.decisions(self.space)
        self.steps = np.array([float(step) for step in instance.steps])
        self.rng = new_state(seed)
        self.archive = cell.new_archive(len(self.steps), self.genes, budget, patience, targets)
        self.slice_size = 1
        self.seeded = False
        # Solutions set aside, which return to the archive if the search ends now.
        self.held_back: tuple[np.ndarray, np.ndarray] | None = None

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
