"""Explanations, held to enumeration."""

from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
import tiny
from hypothesis import given
from hypothesis import strategies as st

import truefront
from truefront.exact.explaining.choices import ChoiceTrials
from truefront.models.program.instance import Constraint, Objective, Program, Variable

CELLS = {
    "machine_time": ("machines", "available_time"),
    "magazine": ("machines", "magazine_slots"),
    "tool_life": ("tools", "life"),
    "tool_copies": ("tools", "copies"),
    "agv_time": ("settings", "agv_time"),
}
WINDOW = range(-14, 15)


def needs_of(evaluation):
    """What each broken limit would have to be, by the evaluator alone."""
    needs = {}
    for rule, subject, used, limit in evaluation.violations:
        if rule in CELLS:
            table, column = CELLS[rule]
            cell = (table, column if table == "settings" else subject.split()[0], column, limit)
            needs[cell] = max(used, needs.get(cell, used))
        else:
            table = {"bound": "variables", "constraint": "constraints"}[rule]
            needs[table, subject, "lower" if used < limit else "upper", limit] = used
    return needs


def rank(needs):
    return len(needs), sum(Fraction(abs(to - c[3])) / (abs(c[3]) or 1) for c, to in needs.items())


def held_to(instance, solutions, threads=1, digits=8):
    every = [needs_of(instance.evaluate(rows)) for rows in solutions]
    found = truefront.explain(instance, threads=threads)
    assert found.feasible == ({} in every), found
    assert found.repaired.evaluate(found.solution).feasible
    if found.feasible:
        assert found.conflict == found.repair == ()
        return
    assert (found.unsettled, found.repair_is_fewest, found.repair_is_least) == ((), True, True)
    broken = {frozenset(needs.keys() & set(found.conflict)) for needs in every}
    assert frozenset() not in broken
    assert all(frozenset([limit]) in broken for limit in found.conflict)
    count, excess = rank({change[:4]: change.to for change in found.repair})
    assert (count, pytest.approx(excess, rel=10**-digits)) == min(map(rank, every))


@pytest.mark.parametrize("problem", ["allocation", "dynamic_allocation"])
@given(data=st.data())
def test_shops(problem, data):
    shop = data.draw(tiny.PROBLEMS[problem]).to_dict()
    for row in data.draw(st.lists(st.sampled_from(shop["machines"]), max_size=3)):
        row["available_time"] = data.draw(tiny.amounts)
    if data.draw(st.booleans()):
        for row in shop["options"]:
            row["time"] = row["time"] / 3 + 0.1 * 3
    instance = truefront.read(shop)
    held_to(instance, tiny.solutions(instance), data.draw(st.integers(1, 2)))


@given(data=st.data())
def test_integer_programs(data):
    small, sides = st.integers(-2, 2), st.none() | st.integers(-3, 3) | st.just(Fraction(1, 2))
    variables = [Variable(name, data.draw(sides), data.draw(sides), True) for name in "xy"]
    rows = []
    for name in "abc"[: data.draw(st.integers(1, 3))]:
        terms = {j: weight for j in range(2) if (weight := data.draw(small))}
        lower = data.draw(sides)
        upper = data.draw(st.integers(-3, 3) if lower is None else st.sampled_from([None, lower]))
        rows.append(Constraint(name, terms, lower, upper))
    solutions = (
        [{"variable": "x", "value": x}, {"variable": "y", "value": y}]
        for x, y in product(WINDOW, WINDOW)
    )
    held_to(Program("p", variables, rows, [Objective("f", {0: 1})]), solutions)


def test_the_last_digit_counts():
    times = {"P1": 0.1 * 3, "P2": 479.7}
    shop = truefront.Allocation(
        machines=[{"id": "M1", "setup_cost": 0, "available_time": 480}],
        tools=[{"id": "T1"}],
        parts=[{"id": part, "batch": 1} for part in times],
        options=[
            {"part": part, "operation": 1, "machine": "M1", "tool": "T1", "time": time, "cost": 0}
            for part, time in times.items()
        ],
    )
    assert str(truefront.explain(shop)) == (
        "M1's available time of 480 cannot hold. "
        "Raising M1's available time to 480.000000001 is enough."
    )


def test_a_big_m_does_not_hide_the_conflict():
    """Within a solver's tolerance, a plant that is shut could make all that is wanted."""
    variables = [Variable("make", 0, None, False), Variable("open", 0, 1, True)]
    rows = [
        Constraint("only_if_open", {0: 1, 1: -(10**9)}, None, 0),
        Constraint("demand", {0: 3}, 100, None),
        Constraint("budget", {0: Fraction(1, 2), 1: 500}, None, 510),
    ]
    found = truefront.explain(Program("plant", variables, rows, [Objective("cost", {0: 1})]))
    assert [limit.id for limit in found.conflict] == ["only_if_open", "demand", "budget"]
    (change,) = found.repair
    assert change[:4] == ("constraints", "budget", "upper", 510) and not found.unsettled
    assert 0 <= change.to - Fraction(1550, 3) < 1e-6
    assert truefront.solve(found.repaired).status == "optimal"


def test_separate_conflicts_need_a_change_each():
    variables = [Variable(f"x{i}", 0, 10 + i, False) for i in range(3)]
    rows = [Constraint(f"demand{i}", {i: 2}, 25 + i, None) for i in range(3)]
    found = truefront.explain(Program("three", variables, rows, [Objective("cost", {0: 1})]))
    assert len(found.conflict) == 2 and found.repair_is_least
    assert {change.id: change.to for change in found.repair} == {
        f"demand{i}": 20 + 2 * i for i in range(3)
    }


def test_chains_always_have_a_solution_and_job_shops_need_their_tools():
    assert truefront.explain("moncayo2014").feasible
    shop = truefront.read("udhayakumar2010-m2").to_dict()
    assert truefront.explain(shop).feasible
    found = truefront.explain(shop | {"tools": [{"id": t, "copies": 0} for t in ("T1", "T3")]})
    assert len(found.conflict) == 1
    assert found.repair == (("tools", "T1", "copies", 0, 1), ("tools", "T3", "copies", 0, 1))


def short_of_time():
    shop = truefront.read("mahdavi2008").to_dict()
    return shop | {"machines": [row | {"available_time": 100} for row in shop["machines"]]}


def test_a_stopped_explanation_says_what_is_not_yet_minimal(monkeypatch):
    unknown = truefront.explain(short_of_time(), time_limit=0)
    assert (unknown.feasible, unknown.conflict, unknown.stopped_by) == (None, (), "time_limit")

    def satisfy(self, kept, effort, original=ChoiceTrials.satisfy):
        answer = original(self, kept, effort)
        if answer.holds:
            self._run.stop("interrupt")
        return answer

    monkeypatch.setattr(ChoiceTrials, "satisfy", satisfy)
    found = truefront.explain(short_of_time(), threads=1)
    assert found.feasible is False and found.unsettled and not found.repair_is_least
    assert "conflict is not yet minimal" in str(found) and "repair is not yet minimal" in str(found)
    assert found.repaired.evaluate(found.solution).feasible


def test_the_command(cli, tmp_path):
    truefront.write(short_of_time(), tmp_path / "my shop.xlsx")
    for command in ("solve", "front"):
        assert (
            "truefront explain 'my shop.xlsx'"
            in cli(command, "my shop.xlsx", "--solver", "cpsat").out
        )
    outcome = cli("explain", "my shop.xlsx", "--json", "-o", "why.json", "--repaired", "new.xlsx")
    assert (outcome.status, outcome.json["feasible"]) == (0, False)
    assert list(outcome.json["repair"][0]) == ["table", "id", "column", "value", "to"]
    assert cli("explain", "new.xlsx", "--json").json["feasible"] is True
    assert cli("report", "why.json").status == 0
    assert "is enough" in (tmp_path / "report.html").read_text()


def test_a_tight_cap_is_named_first_and_raised():
    """Eight demands of 3 are met from clean plants of size 2, and from dirty ones under a cap."""
    hours = range(8)
    variables = [Variable(f"clean[{t}]", 0, 2, False) for t in hours]
    variables += [Variable(f"dirty[{t}]", 0, None, False) for t in hours]
    rows = [Constraint(f"demand[{t}]", {t: 1, 8 + t: 1}, 3, None) for t in hours]
    rows.append(Constraint("cap", {8 + t: 1 for t in hours}, None, Fraction(79, 10)))
    found = truefront.explain(Program("grid", variables, rows, [Objective("cost", {0: 1})]))
    assert str(found).startswith(
        "The row cap ≤ 7.9, 8 limits of the rows demand[…] and 8 bounds on clean[…] cannot all hold. "
        "Raising the upper limit of row cap to 8 is enough."
    )


@given(data=st.data())
def test_limits_of_zero_beside_huge_loads(data):
    """A first plan that breaks such a limit is off by a share of billions, which hides all others."""
    shop = data.draw(tiny.PROBLEMS["allocation"]).to_dict()
    for row in shop["options"]:
        row["time"] = data.draw(st.sampled_from([1, 3, 2 * 10**7 + 3, 7 * 10**9 + 1]))
    limits = st.sampled_from([0, 2, 10**7, 5 * 10**9])
    for table, column in (("machines", "available_time"), ("tools", "life")):
        for row in shop[table]:
            row[column] = data.draw(limits)
    instance = truefront.read(shop)
    held_to(instance, tiny.solutions(instance), digits=6)


@pytest.mark.parametrize("name", ["limits-of-zero", "huge-shares"])
def test_a_wild_first_plan_does_not_hide_the_least_repair(name):
    instance = truefront.read(Path(__file__).parents[2] / "cases" / "repairs" / f"{name}.json")
    held_to(instance, tiny.solutions(instance), digits=6)


@pytest.mark.parametrize("objective", ["Minimize\n \n", "Minimize\n cap + [ cap ^ 2 ] / 2\n", ""])
def test_a_file_needs_no_linear_objective(objective, tmp_path):
    text = (Path(__file__).parents[2] / "cases/faults/files/conflict.ilp").read_text()
    (path := tmp_path / "conflict.ilp").write_text(text.replace("Minimize\n \n", objective))
    assert {limit.id for limit in truefront.explain(path).conflict} == {"least", "most"}
    with pytest.raises(truefront.InputError, match=r"no objective|must be linear"):
        truefront.solve(path)
