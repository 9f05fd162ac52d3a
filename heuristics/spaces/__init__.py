"""How each problem's solutions are encoded, scored and changed.

A space is a module named after its problem. A solution `x` is an array of whole numbers.

    new_space(instance)                     a named tuple of the arrays and of working memory
    genes(space), decisions(space)          the length of x, and the size of the problem
    from_keys(space, keys)                  an x for each row of numbers in [0, 1)
    encode(instance, space, rows), decode(instance, space, x)

and, compiled, the functions below, which pass a call on to the module of the space they are given.
"""

import sys
from collections.abc import Callable

from numba.core.types import Type as Typed
from numba.extending import overload

from truefront.support.compiled import KERNEL_OPTIONS, helper

# The named tuple of whichever problem is in hand.
SomeSpace = tuple[object, ...]


@helper
def _nothing(space: SomeSpace, *arguments: object) -> None:
    pass


def _of_each_space(name: str) -> Callable[..., float]:
    def generic(space: SomeSpace, *arguments: object) -> float:
        specific: Callable[..., float] = vars(sys.modules[type(space).__module__]).get(
            name, _nothing
        )
        return specific(space, *arguments)

    @overload(generic, jit_options=KERNEL_OPTIONS)
    def choose(space: Typed, *arguments: Typed) -> Callable[..., float | None]:
        specific = getattr(sys.modules[space.target.instance_class.__module__], name, _nothing)

        def pass_on(space: Typed, *arguments: Typed) -> float | None:
            return specific(space, *arguments)

        pass_on.__qualname__ = name
        return pass_on

    return generic


# score(space, x, vector): fill in the objectives in steps; return the violation, 0 if feasible.
score = _of_each_space("score")
# randomise(space, x, rng): any solution.
randomise = _of_each_space("randomise")
# mutate(space, x, rng): one blind change.
mutate = _of_each_space("mutate")
# perturb(space, x, rng): a change that knows the problem, with repair.
perturb = _of_each_space("perturb")
# narrow(space, x, rng, weights), widen(space): optionally, fit the moves to one chain, and let go again.
narrow = _of_each_space("narrow")
widen = _of_each_space("widen")
# repair(space, x, rng): optionally, mend what is plainly wrong or wasteful in any x.
repair = _of_each_space("repair")
# rebuild(space, x, rng, attraction, share): decide a share of x anew. For ants only.
rebuild = _of_each_space("rebuild")
