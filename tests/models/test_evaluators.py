"""Valid solutions, corrupted in each way that a rule forbids."""

from fractions import Fraction

import pytest

import truefront


def table(columns, *rows):
    return [dict(zip(columns.split(), row, strict=True)) for row in rows]


OPTIONS = [("P", o, m, t, 3, 1) for o in (1, 2) for m in "AB" for t in "xy"] + [
    ("Q", 1, m, t, 2, 5) for m in "AB" for t in "xy"
]
SHOP = {
    "machines": table(
        "id setup_cost available_time magazine_slots", ("A", 100, 12, 1), ("B", 50, 9, 2)
    ),
    "tools": table("id life", ("x", 12), ("y", 9)),
    "parts": table("id batch", ("P", 2), ("Q", 1)),
    "options": table("part operation machine tool time cost", *OPTIONS),
}
ALLOCATION = truefront.Allocation(**SHOP, moves=table("from to cost", ("A", "A", 1), ("A", "B", 7)))
DYNAMIC = truefront.DynamicAllocation(
    **SHOP | {"machines": [row | {"setup_time": 1} for row in SHOP["machines"]]},
    moves=table("from to part_time tool_time", ("A", "B", 2, 4)),
    agv_time=3,
    idle_weight=0.25,
)
JOBS = truefront.JobTool(
    work_centres=2,
    operations=table(
        "job operation tool time",
        ("J", 1, "x", 2),
        ("J", 2, "y", 3),
        ("K", 1, "x", 4),
        ("L", 1, "z", 1),
    ),
)
VALID = {
    ALLOCATION: table(
        "part operation machine tool", ("P", 1, "A", "x"), ("P", 2, "A", "x"), ("Q", 1, "B", "y")
    ),
    DYNAMIC: table(
        "part operation machine tool home start",
        ("P", 1, "A", "x", "A", 0),
        ("P", 2, "A", "x", "A", 7),
        ("Q", 1, "B", "y", "B", 0),
    ),
    JOBS: table(
        "job operation work_centre start",
        ("J", 1, 1, 0),
        ("J", 2, 1, 4),
        ("K", 1, 2, 2),
        ("L", 1, 2, 0),
    ),
}


def test_objectives_worked_by_hand():
    assert ALLOCATION.evaluate(VALID[ALLOCATION]).objectives == {
        "machining_cost": 9,
        "setup_cost": 150,
        "handling_cost": 2,
    }
    # Machining takes 14, the makespan is 14, and the two machines are occupied for 17.
    time = Fraction(3, 4) * 14 + Fraction(1, 4) * (14 - Fraction(17, 2))
    assert DYNAMIC.evaluate(VALID[DYNAMIC]).objectives == {"cost": 159, "time": time}
    assert JOBS.evaluate(VALID[JOBS]).objectives == {"makespan": 7}
    assert all(instance.evaluate(rows).feasible for instance, rows in VALID.items())


@pytest.mark.parametrize(
    ("instance", "changes", "expected"),
    [
        (ALLOCATION, {2: {"machine": "A"}}, ("machine_time", 14, 12)),
        (ALLOCATION, {1: {"tool": "y"}}, ("magazine", 2, 1)),
        (ALLOCATION, {2: {"tool": "x"}}, ("tool_copies", 2, 1)),
        (ALLOCATION, {0: {"tool": "y"}, 1: {"tool": "y"}, 2: {"tool": "x"}}, ("tool_life", 12, 9)),
        (ALLOCATION, {2: {"tool": "nothing"}}, ("unknown", None, None)),
        (ALLOCATION, {1: {"operation": 1}}, ("duplicate", 2, 1)),
        (ALLOCATION, {1: {"operation": 3}}, ("missing", 0, 1)),
        (ALLOCATION, {1: {"operation": "second"}}, ("malformed", None, None)),
        (DYNAMIC, {2: {"home": "A"}}, ("tool_home", None, None)),
        (DYNAMIC, {1: {"home": "B"}}, ("tool_home", 2, 1)),
        (DYNAMIC, {2: {"machine": "A", "home": "A", "start": 20}}, ("magazine", 2, 1)),
        (DYNAMIC, {2: {"machine": "A", "home": "A", "start": 20}}, ("machine_time", 14, 12)),
        (DYNAMIC, {2: {"tool": "x", "home": "A", "start": 20}}, ("tool_life", 14, 12)),
        (DYNAMIC, {1: {"machine": "B", "start": 20}}, ("agv_time", 4, 3)),
        (DYNAMIC, {1: {"machine": "B", "start": 8}}, ("precedence", 8, 9)),
        (DYNAMIC, {2: {"machine": "A", "home": "A", "start": 13}}, ("machine", 13, 14)),
        (DYNAMIC, {2: {"tool": "x", "home": "A", "start": 13}}, ("tool", 13, 14)),
        (JOBS, {1: {"start": 1}}, ("precedence", 1, 2)),
        (JOBS, {3: {"start": -1}}, ("precedence", -1, 0)),
        (JOBS, {1: {"work_centre": 2, "start": 9}}, ("work_centre", 2, 1)),
        (JOBS, {3: {"work_centre": 3}}, ("work_centre", 3, 2)),
        (JOBS, {3: {"work_centre": 1, "start": 2}}, ("work_centre", 2, 7)),
        (JOBS, {2: {"start": 1.5}}, ("tool", Fraction(3, 2), 2)),
    ],
)
def test_each_broken_rule_is_named_with_its_amounts(instance, changes, expected):
    rows = [row | changes.get(i, {}) for i, row in enumerate(VALID[instance])]
    bad, good = truefront.check(
        instance, [{"solution": rows}, {"solution": VALID[instance]}]
    ).points
    assert (bad.verdict, good.violations) == ("infeasible", ())
    assert expected in [(v.rule, v.used, v.limit) for v in bad.violations]


def test_supply_chain_by_hand():
    chain = truefront.SupplyChain(
        period=10,
        stages=table("id demand", ("ore", 0), ("bar", 1), ("nail", 3)),
        options=table(
            "stage option time cost",
            ("ore", "a", 0.1, 1),
            ("bar", "a", 0.2, 2),
            ("nail", "a", 0, 4),
        ),
        links=table(
            "from to quantity", ("ore", "bar", 2), ("bar", "nail", 0.5), ("ore", "nail", 1)
        ),
    )
    rows = table("stage option", ("ore", "a"), ("bar", "a"), ("nail", "a"))
    assert chain.evaluate(rows).objectives == {
        "cogs": 10 * (8 * 1 + 2.5 * 2 + 3 * 4),
        "lead_time": Fraction(3, 10),
    }
    assert [
        v.rule for v in chain.evaluate([rows[0], {"stage": "bar", "option": "b"}]).violations
    ] == ["missing", "unknown"]


def test_a_program_names_bounds_integrality_and_rows(tmp_path):
    (tmp_path / "p.mop").write_text(
        "ROWS\n N f\n G need\nCOLUMNS\n x f 1 need 1\n y need 1\nRHS\n r need 9\nBOUNDS\n BV b x\nENDATA\n"
    )
    evaluation = truefront.evaluate(tmp_path / "p.mop", table("variable value", ("x", 1.5)))
    assert [v.rule for v in evaluation.violations] == ["bound", "integrality", "constraint"]
