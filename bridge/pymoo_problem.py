"""The built-in problems for pymoo, through the encodings that our own heuristics use.

A solution is a vector of keys in [0, 1], so any of pymoo's real-valued algorithms can run on it.
"""

import numpy as np
from pymoo.core.problem import Problem

from truefront.heuristics.problems.keys import Decoder
from truefront.models.core.instance import Instance


class TruefrontProblem(Problem):
    """One inequality constraint holds the total violation that repair has left."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.decoder = Decoder(instance)
        super().__init__(
            n_var=self.decoder.keys, n_obj=len(instance.objectives), n_ieq_constr=1, xl=0.0, xu=1.0
        )

    def _evaluate(
        self, x: np.ndarray, out: dict[str, np.ndarray], *args: object, **kwargs: object
    ) -> None:
        out["F"], out["G"] = self.decoder.score(x)

    def solutions(self, x: np.ndarray | None) -> list[list[dict[str, object]]]:
        """The rows of each solution in `x` (pymoo's `result.X`), ready for `truefront.check`."""
        return [] if x is None else [self.decoder.rows(keys) for keys in np.atleast_2d(x)]
