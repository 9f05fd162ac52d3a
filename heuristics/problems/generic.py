"""What an encoding is, and the functions by which one compiled method serves every problem.

A solution `x` is an array of whole numbers. A *space* is a named tuple of an instance's arrays and
of working memory. Its type decides, when a kernel is compiled, whose functions are called.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba.core.types import Type as Typed
from numba.extending import overload

from truefront.models.core.evaluation import Rows
from truefront.support.compiled import KERNEL_OPTIONS, helper

# The named tuple of whichever problem is in hand.
SomeSpace = tuple[object, ...]
# Of the space, x and the random state.
Change = Callable[[Any, np.ndarray, np.ndarray], None]


@helper
def _leave_as_it_is(space: SomeSpace, *arguments: object) -> None:
    pass


@dataclass(frozen=True)
class Encoding:
    """From `score` on, the functions are compiled."""

    space_type: type
    new_space: Callable[[Any], Any]
    # The length of x, and the number of operations or stages.
    sizes: Callable[[Any], tuple[int, int]]
    encode: Callable[[Any, Any, Rows], np.ndarray]
    decode: Callable[[Any, Any, np.ndarray], Rows]
    # An x for each row of numbers in [0, 1).
    from_keys: Callable[[Any, np.ndarray], np.ndarray]
    # Fills in the objectives, in steps. Returns the violation, which is 0 if x is feasible.
    score: Callable[[Any, np.ndarray, np.ndarray], float]
    # Any solution; one blind change; and a change that knows the problem, with repair.
    randomise: Change
    mutate: Change
    perturb: Change
    # Mends what is plainly wrong or wasteful in any x.
    repair: Change = _leave_as_it_is
    # Fits the moves to the weights of one annealing chain, and lets go again.
    narrow: Callable[[Any, np.ndarray, np.ndarray, np.ndarray], None] = _leave_as_it_is
    widen: Callable[[Any], None] = _leave_as_it_is
    # For `paco`: decides a share of x anew, by each option's attraction. And, not compiled, how
    # good each option looks for each objective.
    rebuild: Callable[[Any, np.ndarray, np.ndarray, np.ndarray, float], None] | None = None
    visibility: Callable[[Any], np.ndarray] | None = None

    def __post_init__(self) -> None:
        _ENCODINGS[self.space_type] = self


_ENCODINGS: dict[type, Encoding] = {}


def _generic(part: Callable[[Encoding], Any]) -> Callable[..., float]:
    def generic(space: SomeSpace, *arguments: object) -> float:
        return part(_ENCODINGS[type(space)])(space, *arguments)

    @overload(generic, jit_options=KERNEL_OPTIONS)
    def choose(space: Typed, *arguments: Typed) -> Callable[..., float | None]:
        specific = part(_ENCODINGS[space.target.instance_class])

        def pass_on(space: Typed, *arguments: Typed) -> float | None:
            return specific(space, *arguments)

        # Machine code is linked by name, and must not be taken for that of another part.
        pass_on.__qualname__ = specific.func.__name__
        return pass_on

    return generic


score = _generic(lambda encoding: encoding.score)
randomise = _generic(lambda encoding: encoding.randomise)
mutate = _generic(lambda encoding: encoding.mutate)
perturb = _generic(lambda encoding: encoding.perturb)
repair = _generic(lambda encoding: encoding.repair)
narrow = _generic(lambda encoding: encoding.narrow)
widen = _generic(lambda encoding: encoding.widen)
rebuild = _generic(lambda encoding: encoding.rebuild)
