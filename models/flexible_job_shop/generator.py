import random

from truefront.models.core.generating import check_range, check_rows, check_sizes
from truefront.models.flexible_job_shop.instance import FlexibleJobShop


def generate(
    seed: int, jobs: int = 6, operations: int = 4, machines: int = 4, tightness: float = 0.5
) -> FlexibleJobShop:
    """Tightness sets the most machines that can do one operation: from all of them down to one."""
    check_sizes(jobs=jobs, operations=operations, machines=machines)
    check_range("tightness", tightness, 0, 1)
    most = machines - int(tightness * (machines - 1))
    check_rows(jobs * operations * most)
    rng = random.Random(seed)
    options = [
        {"job": f"J{job}", "operation": number, "machine": f"M{m}", "time": rng.randint(1, 12)}
        for job in range(1, jobs + 1)
        for number in range(1, operations + 1)
        for m in sorted(rng.sample(range(1, machines + 1), rng.randint(1, most)))
    ]
    name = f"flexible-{jobs}x{operations}x{machines}-seed{seed}"
    return FlexibleJobShop(name=name, options=options)


def example() -> FlexibleJobShop:
    """The smallest instance that shows every column."""
    options = [{"job": "J1", "operation": 1, "machine": "M1", "time": 6}]
    return FlexibleJobShop(name="my shop", options=options)
