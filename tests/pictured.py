"""Results that the tests of the plots and of the report both draw."""

from dataclasses import replace

import truefront
from truefront.models.program.instance import Constraint, Objective, Program, Variable

HOSTILE = "</script><img src=x onerror=alert(1)>$x_^$"


def hostile_result():
    rows = [{"job": HOSTILE, "operation": 1, "tool": HOSTILE, "time": 1}]
    return truefront.solve(truefront.JobTool(name=HOSTILE, work_centres=1, operations=rows))


def two_jobs_with_a_spare():
    """Both jobs run at once, one on the owned copy and one on the spare."""
    rows = [{"job": job, "operation": 1, "tool": "drill", "time": 1500} for job in "AB"]
    tools = [{"id": "drill", "spares": 1, "spare_cost": 7}]
    shop = truefront.JobTool(work_centres=2, operations=rows, tools=tools)
    return truefront.solve(shop, solver="cpsat")


def stopped_front():
    """Only the two ends of a front, and the bound that their best values give."""
    whole = truefront.reference("chain-02")
    ends, ideal = (whole.points[0], whole.points[-1]), tuple(whole.ideal.values())
    return replace(whole, status="partial", points=ends, lower_bounds=(ideal,), front_gap=0.25)


def front_of_segments():
    """From (0, 10) to an open end at (6, 4), which the lone point (6, 1) beats."""
    program = Program(
        "line",
        [Variable("x", 0, 6, False), Variable("jump", 0, 1, True)],
        [Constraint("far", {0: 1, 1: -6}, 0, None)],
        [Objective("f", {0: 1}), Objective("g", {0: -1, 1: -3}, 10)],
    )
    points = []
    for x, jump, is_open in ((0, 0, False), (6, 0, True), (6, 1, False)):
        rows = [{"variable": "x", "value": x}, {"variable": "jump", "value": jump}]
        objectives = program.evaluate(rows).objectives
        points.append(truefront.Point(objectives, rows, not is_open, open=is_open))
    fields = {"segments": ((0, 1),), "tolerance": 1e-6}
    return truefront.Result(program, "complete", tuple(points), 0.0, "highs", {}, {}, **fields)
