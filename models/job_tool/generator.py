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
) -> JobTool:
    """Unless `tools` is given, tightness sets it: from three for each centre down to one."""
    check_sizes(jobs=jobs, operations=operations, work_centres=work_centres)
    check_range("tightness", tightness, 0, 1)
    tools = max(2, round(work_centres * (3 - 2 * tightness))) if tools is None else tools
    check_sizes(tools=tools)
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
    name = f"job-tool-{jobs}x{operations}x{work_centres}-seed{seed}"
    return JobTool(name=name, work_centres=work_centres, operations=rows)


def example() -> JobTool:
    """The smallest instance that shows every column."""
    operations = [{"job": "J1", "operation": 1, "tool": "T1", "time": 6}]
    return JobTool(name="my shop", work_centres=2, operations=operations)
