"""Random draws that the generators share. The same seed always gives the same instance."""

import math
import random
from collections import defaultdict

from truefront.models.core.tables import MOST_ROWS, Row
from truefront.support.errors import InputError

EXAMPLE_WORK = {
    "parts": [{"id": "P1", "batch": 20}],
    "options": [
        {"part": "P1", "operation": 1, "machine": "M1", "tool": "T1", "time": 6, "cost": 4}
    ],
}


def check_sizes(**sizes: int) -> None:
    for name, size in sizes.items():
        if isinstance(size, bool) or not isinstance(size, int) or not 1 <= size <= 100_000:
            raise InputError(f"{name} must be a whole number from 1 to 100000, not {size}")


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"these sizes need {rows:,} rows; a table holds at most {MOST_ROWS:,}")


def check_range(name: str, value: float, low: float, high: float) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise InputError(f"{name} must be from {low} to {high}, not {value}")


def correlated(rng: random.Random, correlation: float) -> tuple[float, float]:
    """Two uniform draws from [0, 1] with the given correlation."""
    first, second = rng.random(), rng.random()
    if rng.random() < abs(correlation):
        second = first if correlation > 0 else 1 - first
    return first, second


def between(share: float, low: int, high: int) -> int:
    return min(high, low + int(share * (high - low + 1)))


def random_shop(
    rng: random.Random, sizes: dict[str, int], tightness: float, correlation: float
) -> tuple[dict[str, list[Row]], list[Row]]:
    """The tables of a shop, with limits fitted around one plan, and that plan.

    In the plan each tool works on one machine. At tightness 1 the limits barely admit it.
    """
    check_sizes(**sizes)
    check_range("tightness", tightness, 0, 1)
    check_range("correlation", correlation, -1, 1)
    check_rows(max(2 * sizes["parts"] * sizes["operations"], sizes["machines"]) * sizes["machines"])
    machines = [f"M{i + 1}" for i in range(sizes["machines"])]
    tools = [f"T{i + 1}" for i in range(sizes["tools"])]
    batch = {f"P{i + 1}": rng.choice((10, 15, 20)) for i in range(sizes["parts"])}
    slots = {tool: rng.randint(1, 2) for tool in tools}
    home = {tool: machines[i % len(machines)] for i, tool in enumerate(tools)}
    options, plan = [], []
    machine_load: dict[str, int] = defaultdict(int)
    tool_load: dict[str, int] = defaultdict(int)
    for part in batch:
        for operation in range(1, sizes["operations"] + 1):
            rows: list[Row] = []
            for tool in rng.sample(tools, min(2, len(tools))):
                for machine in machines:
                    time, cost = (between(share, 1, 9) for share in correlated(rng, correlation))
                    key = {"part": part, "operation": operation, "machine": machine, "tool": tool}
                    rows.append(key | {"time": time, "cost": cost})
            at_home = [row for row in rows if row["machine"] == home[row["tool"]]]
            row = min(
                at_home, key=lambda row: machine_load[row["machine"]] + tool_load[row["tool"]]
            )
            machine_load[row["machine"]] += batch[part] * row["time"]
            tool_load[row["tool"]] += batch[part] * row["time"]
            options += rows
            plan.append(row)
    room = 1 + 1.6 * (1 - tightness) ** 2 + 0.2 * (1 - tightness)
    work = sum(machine_load.values())
    stocked = {m: sum(slots[tool] for tool in tools if home[tool] == m) for m in machines}
    mean_stock = sum(stocked.values()) / len(machines)
    return {
        "machines": [
            {
                "id": m,
                "setup_cost": 10 * rng.randint(20, 30),
                "available_time": max(machine_load[m], math.ceil(room * work / len(machines))),
                "magazine_slots": max(stocked[m], math.ceil(room * mean_stock)),
            }
            for m in machines
        ],
        "tools": [
            {
                "id": t,
                "life": max(tool_load[t], math.ceil(room * rng.uniform(1, 2) * work / len(tools))),
                "slots": slots[t],
            }
            for t in tools
        ],
        "parts": [{"id": part, "batch": size} for part, size in batch.items()],
        "options": options,
    }, plan
