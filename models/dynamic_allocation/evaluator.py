from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from truefront.models.core.evaluation import (
    Evaluation,
    Rows,
    Task,
    Use,
    clashes,
    judge,
    read_solution,
)
from truefront.models.core.numbers import Number
from truefront.models.dynamic_allocation.instance import DynamicAllocation


def evaluate(shop: DynamicAllocation, solution: Rows) -> Evaluation:
    machines = {machine.id: machine for machine in shop.machines}
    malformed: list[Use] = []
    rows = read_solution(solution, shop.solution_columns, malformed)
    malformed += shop.choice_violations(rows)
    malformed += (Use("unknown", f"machine {row[4]}") for row in rows if row[4] not in machines)
    if malformed:
        return Evaluation(None, tuple(malformed))

    tasks: dict[tuple[str, int], Task] = {}
    homes: dict[str, set[str]] = defaultdict(set)
    machine_load: dict[str, Number] = defaultdict(int)
    tool_load: dict[str, Number] = defaultdict(int)
    machining_cost: Number = 0
    fetching: Number = 0
    for part, operation, machine, tool, home, start in rows:
        option = shop.options[shop.option_index[part, operation, machine, tool]]
        load, fetch = shop.batch[part] * option.time, shop.tool_time(home, machine)
        end = start + fetch + machines[machine].setup_time + load
        tasks[part, operation] = Task(part, operation, machine, tool, start, end)
        homes[tool].add(home)
        machine_load[machine] += load
        tool_load[tool] += load
        machining_cost += shop.batch[part] * option.cost
        fetching += fetch

    ready: dict[tuple[str, int], Number] = dict.fromkeys(tasks, 0)
    driving: Number = 0
    for before, after in shop.successions:
        journey = shop.part_time(tasks[before].place, tasks[after].place)
        ready[after] = tasks[before].end + journey
        driving += shop.batch[after[0]] * journey

    usage = [Use("agv_time", "AGV", driving, shop.agv_time)]
    for m in shop.machines:
        slots = sum(tool.slots for tool in shop.tools if m.id in homes.get(tool.id, ()))
        usage.append(Use("machine_time", m.id, machine_load.get(m.id, 0), m.available_time))
        usage.append(Use("magazine", m.id, slots, m.magazine_slots))
    usage += (Use("tool_life", t.id, tool_load[t.id], t.life) for t in shop.tools if t.id in homes)
    violations = [
        *_home_violations(homes, {(task.tool, task.place) for task in tasks.values()}),
        *(
            Use("precedence", t.label, t.start, ready[k])
            for k, t in tasks.items()
            if t.start < ready[k]
        ),
        *clashes("machine", ((t.place, t.label, t.start, t.end) for t in tasks.values())),
        *clashes("tool", ((t.tool, t.label, t.start, t.end) for t in tasks.values())),
    ]

    machining = sum(machine_load.values())
    setting_up = sum(machines[task.place].setup_time for task in tasks.values())
    makespan = max(task.end for task in tasks.values())
    idle = makespan - Fraction(setting_up + machining, len(machines))
    objectives = {
        "cost": machining_cost + sum(machines[m].setup_cost for m in machine_load),
        "time": (1 - shop.idle_weight) * (machining + fetching + driving) + shop.idle_weight * idle,
    }
    return judge(objectives, usage, violations, tasks.values())


def _home_violations(homes: dict[str, set[str]], works_on: set[tuple[str, str]]) -> Iterator[Use]:
    for tool, places in homes.items():
        if len(places) > 1:
            yield Use("tool_home", f"homes of {tool}", len(places), 1)
        for home in sorted(places):
            if (tool, home) not in works_on:
                yield Use("tool_home", f"{tool} does no operation on its home {home}")
