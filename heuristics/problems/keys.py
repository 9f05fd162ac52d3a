"""Solutions as vectors of keys in [0, 1], for algorithms that work on real numbers."""

import numpy as np

from truefront.heuristics.problems.generic import SomeSpace, repair, score
from truefront.heuristics.running.state import Search
from truefront.models.core.instance import Instance
from truefront.support.by_reference import by_reference
from truefront.support.compiled import kernel


class Decoder:
    def __init__(self, instance: Instance) -> None:
        self._search: Search[SomeSpace] = Search(instance, 0)
        self.keys = self._search.genes

    def _decoded(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        search = self._search
        inside = np.clip(np.asarray(keys, float), 0, 1 - 1e-12)
        solutions = np.ascontiguousarray(search.encoding.from_keys(search.space, inside), np.int64)
        vectors, violations = (
            np.zeros((len(keys), len(search.steps)), np.int64),
            np.zeros(len(keys)),
        )
        _repair_and_score(search.space, solutions, search.rng, vectors, violations)
        return solutions, vectors * search.steps, violations

    def score(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The objectives and the violation of each row of keys."""
        return self._decoded(keys)[1:]

    def rows(self, keys: np.ndarray) -> list[dict[str, object]]:
        search = self._search
        rows = search.decode(self._decoded(keys[None])[0][0])
        return [dict(row) for row in rows]


@kernel
def _repair_and_score(
    space_: SomeSpace,
    solutions: np.ndarray,
    rng: np.ndarray,
    vectors: np.ndarray,
    violations: np.ndarray,
) -> None:
    space = by_reference(space_)
    for i in range(len(solutions)):
        rng[0] = 0  # the same keys must always give the same solution
        repair(space, solutions[i], rng)
        violations[i] = score(space, solutions[i], vectors[i])
