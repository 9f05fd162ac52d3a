import pytest

import truefront
from truefront.heuristics.aco.clashes import foresee


def test_two_jobs_that_meet_at_a_tool_wait_for_the_shorter_time():
    """Started together, they meet at the tool T at time 4, and A waits 3 units for B."""
    jobs = {"A": [("U", 4), ("T", 6)], "B": [("V", 4), ("T", 3)]}
    rows = [
        {"job": job, "operation": n, "tool": tool, "time": time}
        for job, operations in jobs.items()
        for n, (tool, time) in enumerate(operations, 1)
    ]
    shop = truefront.read({"problem": "job_tool", "work_centres": 2, "operations": rows}).arrays
    steps = foresee(shop)
    with pytest.raises(StopIteration) as end:
        while True:
            next(steps)
    waits = end.value.value.waits
    together = waits.shape[2] // 2
    assert waits[1, 3, together - 4 : together + 8].tolist() == [0, 0, 1, 2, 3, 4, 4, 3, 2, 1, 0, 0]
    assert 2 < waits[0, 2, together] < 3
    assert waits[0, 2, together + 6] == 0
