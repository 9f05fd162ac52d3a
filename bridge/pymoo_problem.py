"""The built-in problems for pymoo, through the encodings that our own heuristics use.

A solution is a vector of keys in [0, 1], so any of pymoo's real-valued algorithms can run on it.
"""

import numpy as np
from pymoo.core.problem import Problem

from truefront.heuristics.problems.generic import SomeSpace, repair, score
from truefront.heuristics.running.state import Search
from truefront.models.core.instance import Instance
from truefront.support.by_reference import by_reference
from truefront.support.compiled import kernel


class TruefrontProblem(Problem):
    """One inequality constraint holds the total violation that repair has left."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._search: Search[SomeSpace] = Search(instance, 0)
        super().__init__(
            n_var=self._search.genes, n_obj=len(instance.objectives), n_ieq_constr=1, xl=0.0, xu=1.0
        )

    def _decoded(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The solution, the objectives and the violation of each row of keys."""
        search, inside = self._search, np.clip(np.atleast_2d(keys).astype(float), 0, 1 - 1e-12)
        solutions = np.ascontiguousarray(search.encoding.from_keys(search.space, inside), np.int64)
        vectors, violations = np.zeros((len(inside), self.n_obj), np.int64), np.zeros(len(inside))
        _repair_and_score(search.space, solutions, search.rng, vectors, violations)
        return solutions, vectors * search.steps, violations

    def _evaluate(
        self, x: np.ndarray, out: dict[str, np.ndarray], *args: object, **kwargs: object
    ) -> None:
        _, out["F"], out["G"] = self._decoded(x)

    def solutions(self, x: np.ndarray | None) -> list[list[dict[str, object]]]:
        """The rows of each solution in `x` (pymoo's `result.X`), ready for `truefront.check`."""
        encoded = () if x is None else self._decoded(x)[0]
        return [[dict(row) for row in self._search.decode(solution)] for solution in encoded]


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
