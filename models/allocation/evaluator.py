from collections import Counter, defaultdict

from truefront.models.allocation.instance import Allocation
from truefront.models.core.evaluation import Evaluation, Rows, Use, judge, read_solution
from truefront.models.core.numbers import Number


def evaluate(shop: Allocation, solution: Rows) -> Evaluation:
    malformed: list[Use] = []
    rows = read_solution(solution, shop.solution_columns, malformed)
    malformed += shop.choice_violations(rows)
    if malformed:
        return Evaluation(None, tuple(malformed))

    chosen = {row[:2]: shop.options[shop.option_index[row]] for row in rows}
    machine_load: dict[str, Number] = defaultdict(int)
    tool_load: dict[tuple[str, str], Number] = defaultdict(int)
    for option in chosen.values():
        machine_load[option.machine] += shop.batch[option.part] * option.time
        tool_load[option.tool, option.machine] += shop.batch[option.part] * option.time

    tools = {tool.id: tool for tool in shop.tools}
    usage = []
    for machine in shop.machines:
        slots = sum(tools[t].slots for t, m in tool_load if m == machine.id)
        load = machine_load.get(machine.id, 0)
        usage.append(Use("machine_time", machine.id, load, machine.available_time))
        usage.append(Use("magazine", machine.id, slots, machine.magazine_slots))
    for tool, machines in Counter(t for t, _ in tool_load).items():
        usage.append(Use("tool_copies", tool, machines, tools[tool].copies))
    for (tool, on), load in tool_load.items():
        usage.append(Use("tool_life", f"{tool} on {on}", load, tools[tool].life))

    objectives = {
        "machining_cost": sum(shop.batch[o.part] * o.cost for o in chosen.values()),
        "setup_cost": sum(m.setup_cost for m in shop.machines if m.id in machine_load),
        "handling_cost": sum(
            shop.batch[a[0]] * shop.move_cost(chosen[a].machine, chosen[b].machine)
            for a, b in shop.successions
        ),
    }
    return judge(objectives, usage)
