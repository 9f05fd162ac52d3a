"""The choices are the options, and `(tool, machine)` for a tool that works on a machine."""

from collections.abc import Collection

from truefront.models.allocation.instance import Allocation
from truefront.models.core.evaluation import Rows
from truefront.models.core.limits import Choice, Choices, Limit
from truefront.models.shop.choices import grouped, machine_limits, work


def build(shop: Allocation) -> Choices:
    with_pair = grouped(shop, lambda option: (option.tool, option.machine))
    rules: list[tuple[list[Choice], list[Choice]]] = []
    for pair, indices in with_pair.items():
        rules.append(([pair], [*indices]))
        rules += (([index], [pair]) for index in indices)
    loads = dict(machine_limits(shop, with_pair))
    for tool in shop.tools:
        places = [pair for pair in with_pair if pair[0] == tool.id]
        loads[Limit("tools", tool.id, "copies", tool.copies)] = [dict.fromkeys(places, 1)]
        if tool.life is not None:
            wear = [work(shop, with_pair[pair]) for pair in places]
            loads[Limit("tools", tool.id, "life", tool.life)] = wear

    def rows(made: Collection[Choice]) -> Rows:
        return [shop.option_row(i) for own in shop.operations.values() for i in own if i in made]

    return Choices(rows, list(shop.operations.values()), rules, loads)
