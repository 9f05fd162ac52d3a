"""The choices are the options, `(tool, machine)` for a tool's home, and the parts' journeys.

Timing never rules a plan out, because the operations can always run one after another.
"""

from collections.abc import Collection, Iterator
from functools import partial

from truefront.models.core.evaluation import Rows
from truefront.models.core.limits import Choice, Choices, Limit
from truefront.models.core.numbers import Number, simplest
from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.models.shop.choices import grouped, machine_limits, work

Rule = tuple[list[Choice], list[Choice]]


def build(shop: DynamicAllocation) -> Choices:
    with_pair = grouped(shop, lambda option: (option.tool, option.machine))
    with_tool = grouped(shop, lambda option: option.tool)
    one_of: list[list[Choice]] = [[*indices] for indices in shop.operations.values()]
    rules: list[Rule] = [([home], [*indices]) for home, indices in with_pair.items()]
    loads = dict(machine_limits(shop, with_pair))
    for tool in shop.tools:
        homes: list[Choice] = [pair for pair in with_pair if pair[0] == tool.id]
        one_of.append([*homes, (tool.id, None)])
        rules += (([index], homes) for index in with_tool.get(tool.id, ()))
        if tool.life is not None:
            wear = work(shop, with_tool.get(tool.id, ()))
            loads[Limit("tools", tool.id, "life", tool.life)] = [wear]
    if shop.agv_time is not None:
        driving: dict[Choice, Number] = {}
        rules += _journeys(shop, driving)
        loads[Limit("settings", "agv_time", "agv_time", shop.agv_time)] = [driving]
    return Choices(partial(_one_after_another, shop), one_of, rules, loads)


def _journeys(shop: DynamicAllocation, driving: dict[Choice, Number]) -> Iterator[Rule]:
    """A part leaves one operation's machine and arrives at the next's. Fills in `driving`."""
    at = grouped(shop, lambda option: (option.part, option.operation, option.machine))
    for before, after in shop.successions:
        legs = [(a, b, after) for a in shop.machines_for(before) for b in shop.machines_for(after)]
        driving |= {leg: shop.batch[after[0]] * shop.part_time(*leg[:2]) for leg in legs}
        for end, operation in enumerate((before, after)):
            for machine in shop.machines_for(operation):
                there: list[Choice] = [*at[*operation, machine]]
                passing: list[Choice] = [leg for leg in legs if leg[end] == machine]
                yield from ((there, passing), (passing, there))


def _one_after_another(shop: DynamicAllocation, made: Collection[Choice]) -> Rows:
    setup_time = {machine.id: machine.setup_time for machine in shop.machines}
    last_machine: dict[str, str] = {}
    now: Number = 0
    rows = []
    for index in (i for own in shop.operations.values() for i in own if i in made):
        part, _, machine, tool = shop.options[index][:4]
        home = next(name for name in setup_time if (tool, name) in made)
        now += shop.part_time(last_machine.get(part, machine), machine)
        rows.append(shop.option_row(index) | {"home": home, "start": simplest(now)})
        now += shop.tool_time(home, machine) + setup_time[machine] + shop.loads[index]
        last_machine[part] = machine
    return rows
