"""What the choices of both allocation problems share. An option is chosen by its index."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from truefront.models.core.limits import Choice, Limit, Load
from truefront.models.shop.instance import Option, Shop

Key = TypeVar("Key", bound=Hashable)


def grouped(shop: Shop, key: Callable[[Option], Key]) -> dict[Key, list[int]]:
    """The indices of the options, by some part of each."""
    groups = defaultdict(list)
    for index, option in enumerate(shop.options):
        groups[key(option)].append(index)
    return dict(groups)


def work(shop: Shop, indices: Iterable[int]) -> Load:
    return {index: shop.loads[index] for index in indices}


def machine_limits(
    shop: Shop, stored: Iterable[tuple[str, str]]
) -> Iterator[tuple[Limit, Sequence[Load]]]:
    """Each choice in `stored` puts a tool in a machine's magazine."""
    slots = {tool.id: tool.slots for tool in shop.tools}
    held: dict[str, dict[Choice, int]] = defaultdict(dict)
    for tool, machine in stored:
        held[machine][tool, machine] = slots[tool]
    on_machine = grouped(shop, lambda option: option.machine)
    for row in shop.machines:
        loads = {
            "available_time": work(shop, on_machine.get(row.id, ())),
            "magazine_slots": held[row.id],
        }
        for column, load in loads.items():
            if (value := getattr(row, column)) is not None:
                yield Limit("machines", row.id, column, value), [load]
