from collections import defaultdict

from truefront.models.core.evaluation import (
    Evaluation,
    Rows,
    Task,
    Use,
    clashes,
    each_once,
    judge,
    operation_label,
    read_solution,
)
from truefront.models.core.numbers import Number
from truefront.models.flexible_job_shop.instance import FlexibleJobShop


def evaluate(shop: FlexibleJobShop, solution: Rows) -> Evaluation:
    malformed: list[Use] = []
    rows = read_solution(solution, shop.solution_columns, malformed)
    times = {option[:3]: option.time for option in shop.options}
    wanted = dict.fromkeys(key[:2] for key in times)
    malformed += each_once((row[:2] for row in rows), wanted, operation_label)
    malformed += [
        Use("unknown", f"option for {operation_label(row[:2])} on {row[2]}")
        for row in rows
        if row[:2] in wanted and row[:3] not in times
    ]
    if malformed:
        return Evaluation(None, tuple(malformed))

    given = {row[:2]: row[2:] for row in rows}
    tasks, violations = [], []
    workloads: dict[str, Number] = defaultdict(int)
    for operations in shop.jobs.values():
        ready: Number = 0
        for job, number in operations:
            machine, start = given[job, number]
            time = times[job, number, machine]
            tasks.append(Task(job, number, machine, "", start, start + time))
            if start < ready:
                violations.append(Use("precedence", tasks[-1].label, start, ready))
            ready = start + time
            workloads[machine] += time
    violations += clashes("machine", ((t.place, t.label, t.start, t.end) for t in tasks))
    values = max(task.end for task in tasks), sum(workloads.values()), max(workloads.values())
    return judge(dict(zip(shop.objectives, values, strict=True)), (), violations, tasks)
