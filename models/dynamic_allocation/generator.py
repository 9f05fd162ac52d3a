import math
import random
from itertools import combinations, pairwise

from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.models.generating import check_sizes, random_shop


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
