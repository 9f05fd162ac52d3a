import random

from truefront.models.core.generating import check_range, check_rows, check_sizes
from truefront.models.job_tool.instance import JobTool


def generate(
    seed: int,
    jobs: int = 6,
    operations: int = 4,
    work_centres: int = 2,
    tools: int | None = None,
    tightness: float = 0.5,
    spares: int = 0,
) -> JobTool:
    """Unless `tools` is given, tightness sets it: from three for each centre down to one.

    With `spares`, that many more copies of each tool are for sale.
    """
    check_sizes(jobs=jobs, operations=operations, work_centres=work_centres)
    check_range("tightness", tightness, 0, 1)
    tools = max(2, round(work_centres * (3 - 2 * tightness))) if tools is None else tools
    check_sizes(tools=tools)
    if spares != 0:
        check_sizes(spares=spares)
    check_rows(jobs * operations)
    rng = random.Random(seed)
    rows = [
        {
            "job": f"J{job}",
            "operation": o,
            "tool": f"T{rng.randint(1, tools)}",
            "time": rng.randint(1, 15),
        }
        for job in range(1, jobs + 1)
        for o in range(1, operations + 1)
    ]
    used = {row["tool"] for row in rows}
    for_sale = [
        {"id": f"T{tool}", "spares": spares, "spare_cost": 10 * rng.randint(5, 30)}
        for tool in range(1, tools + 1)
        if spares and f"T{tool}" in used
    ]
    name = (
        f"job-tool-{jobs}x{operations}x{work_centres}{f'-spares{spares}' * (spares > 0)}-seed{seed}"
    )
    return JobTool(name=name, work_centres=work_centres, operations=rows, tools=for_sale)


def example() -> JobTool:
    """The smallest instance that shows every column."""
    operations = [{"job": "J1", "operation": 1, "tool": "T1", "time": 6}]
    tools = [{"id": "T1", "copies": 1, "spares": 0, "spare_cost": 150}]
    return JobTool(name="my shop", work_centres=2, operations=operations, tools=tools)
