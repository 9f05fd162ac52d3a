import random

from truefront.models.allocation.instance import Allocation
from truefront.models.core.generating import EXAMPLE_WORK, check_sizes, random_shop


def generate(
    seed: int,
    parts: int = 4,
    operations: int = 3,
    machines: int = 3,
    tools: int | None = None,
    tightness: float = 0.5,
    correlation: float = 0.0,
) -> Allocation:
    """Machines stand in a row, so handling grows with the distance between them."""
    check_sizes(parts=parts, operations=operations, machines=machines)
    tools = max(machines, parts * operations // 2) if tools is None else tools
    sizes = {"parts": parts, "operations": operations, "machines": machines, "tools": tools}
    shop, _ = random_shop(random.Random(seed), sizes, tightness, correlation)
    moves = [
        {"from": f"M{a + 1}", "to": f"M{b + 1}", "cost": 1 + b - a}
        for a in range(machines)
        for b in range(a, machines)
    ]
    name = f"allocation-{parts}x{operations}x{machines}-seed{seed}"
    return Allocation(name=name, moves=moves, **shop)


def example() -> Allocation:
    """The smallest instance that shows every column."""
    return Allocation(
        name="my shop",
        machines=[{"id": "M1", "setup_cost": 250, "available_time": 480, "magazine_slots": 4}],
        tools=[{"id": "T1", "life": 800}],
        moves=[{"from": "M1", "to": "M1", "cost": 1}],
        **EXAMPLE_WORK,
    )
