import math
import random
from itertools import combinations, pairwise

from truefront.models.core.generating import EXAMPLE_WORK, check_sizes, random_shop
from truefront.models.dynamic_allocation.instance import DynamicAllocation


def generate(
    seed: int,
    parts: int = 2,
    operations: int = 3,
    machines: int = 3,
    tools: int | None = None,
    tightness: float = 0.5,
    correlation: float = 0.0,
) -> DynamicAllocation:
    """Machines stand in a row, so journeys grow with the distance between them."""
    check_sizes(parts=parts, operations=operations, machines=machines)
    tools = max(machines, parts * operations // 2) if tools is None else tools
    sizes = {"parts": parts, "operations": operations, "machines": machines, "tools": tools}
    rng = random.Random(seed)
    shop, plan = random_shop(rng, sizes, tightness, correlation)
    for machine in shop["machines"]:
        machine["setup_time"] = rng.randint(1, 20)
    place = {machine["id"]: index for index, machine in enumerate(shop["machines"])}
    moves = [
        {
            "from": a,
            "to": b,
            "part_time": place[b] - place[a],
            "tool_time": 10 * (place[b] - place[a]),
        }
        for a, b in combinations(place, 2)
    ]
    batch = {part["id"]: part["batch"] for part in shop["parts"]}
    driving = sum(
        batch[a["part"]] * abs(place[a["machine"]] - place[b["machine"]])
        for a, b in pairwise(plan)
        if a["part"] == b["part"]
    )
    return DynamicAllocation(
        name=f"dynamic-{parts}x{operations}x{machines}-seed{seed}",
        agv_time=math.ceil(driving * (2 - tightness)),
        moves=moves,
        **shop,
    )


def example() -> DynamicAllocation:
    """The smallest instance that shows every column."""
    return DynamicAllocation(
        name="my shop",
        agv_time=200,
        machines=[
            {
                "id": "M1",
                "setup_cost": 250,
                "available_time": 480,
                "magazine_slots": 4,
                "setup_time": 5,
            }
        ],
        tools=[{"id": "T1", "life": 800}],
        moves=[{"from": "M1", "to": "M1", "part_time": 0, "tool_time": 0}],
        **EXAMPLE_WORK,
    )
