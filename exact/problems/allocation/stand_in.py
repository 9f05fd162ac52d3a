"""A short search in plain Python, which settles a small shop before the kernel has compiled.

It gives the operations their options in order. Its bound is the front of the operations that are
left, with every limit lifted: no plan can finish more cheaply than some point of that front.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from truefront.exact.problems.shops.books import Books, MachineSet
from truefront.exact.problems.shops.corners import Pair, height, staircase
from truefront.models.allocation.arrays import ShopArrays
from truefront.models.core.dominance import nondominated
from truefront.models.core.evaluation import Rows

_NODES_A_LOOK = 1000
_MOST_TO_SETTLE, _MOST_TO_TRY = 16, 64  # operations


class Plan(NamedTuple):
    options: tuple[int, ...]
    machining: int
    handling: int


def search(books: Books, rows: Callable[[list[int]], Rows], until: Callable[[], bool]) -> None:
    """A larger shop gets only some points, from its widest set, in case time runs out first."""
    operations = len(books.run.instance.arrays.batch)
    sets = books.sets if operations <= _MOST_TO_SETTLE else books.sets[-1:]
    for machines in sets if operations <= _MOST_TO_TRY else ():
        if until() or not _settle(books, machines, rows, until):
            return


def _settle(
    books: Books,
    machines: MachineSet,
    rows: Callable[[list[int]], Rows],
    until: Callable[[], bool],
) -> bool:
    # A goal's fence may also move outwards, but what has been pruned stays unsearched.
    shop, told = books.run.instance.arrays, set(books.points(machines))
    corners = staircase(told, books.limits)

    def is_wanted(machining: int, handling: int) -> bool:
        return height(corners, machining) >= handling

    for node, plan in enumerate(_plans(shop, machines.members, is_wanted)):
        if plan:
            options = list(plan.options)
            setup = int(shop.setup_cost[np.unique(shop.machine[options])].sum())
            books.note(machines, {(plan.machining, setup, plan.handling): partial(rows, options)})
            told.update(books.points(machines))
            corners = staircase(told, books.limits)
        if node % _NODES_A_LOOK == 0 and (books.run.stopped or until()):
            return False
    books.note(machines, {}, corners)
    books.run.count_solves()
    return True


def _plans(
    arrays: ShopArrays, members: np.ndarray, is_wanted: Callable[[int, int], bool]
) -> Iterator[Plan | None]:
    """Every wanted plan on these machines, and None for each other node, so that a caller can stop."""
    shop = ShopArrays(*(array.tolist() for array in arrays))
    choices = [
        [option for option in range(first, end) if members[shop.machine[option]]]
        for first, end in zip(shop.first_option, shop.first_option[1:], strict=False)
    ]
    rest = _fronts_of_the_rest(shop, choices)

    def is_promising(plan: Plan) -> bool:
        ends = rest[len(plan.options)][shop.machine[plan.options[-1]]]
        return any(is_wanted(plan.machining + x, plan.handling + y) for x, y in ends)

    def extend(plan: Plan) -> Iterator[Plan | None]:
        if len(plan.options) == len(choices):
            yield plan
            return
        yield None
        before = shop.machine[plan.options[-1]] if plan.options else 0
        for option in sorted(choices[len(plan.options)], key=shop.cost.__getitem__):
            x, y = _costs(shop, before, option)
            longer = Plan((*plan.options, option), plan.machining + x, plan.handling + y)
            if _last_fits(shop, longer.options) and is_promising(longer):
                yield from extend(longer)

    return extend(Plan((), 0, 0))


def _costs(shop: ShopArrays, before: int, option: int) -> Pair:
    operation = shop.operation[option]
    moved = shop.batch[operation] * shop.follows[operation]
    return shop.cost[option], moved * shop.move[before][shop.machine[option]]


def _fronts_of_the_rest(shop: ShopArrays, choices: list[list[int]]) -> list[list[list[Pair]]]:
    """By the number of operations done, and the machine of the last of them."""
    rest = [[[(0, 0)] for _ in shop.available]]
    for options in reversed(choices):
        fronts = []
        for before in range(len(shop.available)):
            steps = [(_costs(shop, before, o), rest[-1][shop.machine[o]]) for o in options]
            sums = [(a + x, b + y) for (a, b), ends in steps for x, y in ends]
            fronts.append([sums[i] for i in nondominated(sums)])
        rest.append(fronts)
    return rest[::-1]


def _last_fits(shop: ShopArrays, options: tuple[int, ...]) -> bool:
    machine, tool = shop.machine[options[-1]], shop.tool[options[-1]]
    if len({shop.machine[o] for o in options if shop.tool[o] == tool}) > shop.copies[tool]:
        return False
    here = [o for o in options if shop.machine[o] == machine]
    return (
        sum(shop.load[o] for o in here) <= shop.available[machine]
        and sum(shop.load[o] for o in here if shop.tool[o] == tool) <= shop.life[tool]
        and sum(shop.slots[t] for t in {shop.tool[o] for o in here}) <= shop.magazine[machine]
    )
