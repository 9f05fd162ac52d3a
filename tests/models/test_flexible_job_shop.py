"""The flexible job shop, from its files to its proofs. The property tests of tiny.py cover it too."""

import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import tiny
from hypothesis import given, settings
from hypothesis import strategies as st
from stepping import take_steps

import truefront
from truefront.exact.fronts.epsilon import EpsilonSearch, tie_breaking
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle
from truefront.exact.problems.flexible_job_shop.time_indexed import TimeIndexed
from truefront.exact.run import Run
from truefront.exact.steps import Budget
from truefront.heuristics.running.state import Search
from truefront.models.core.dominance import below
from truefront.models.flexible_job_shop.instance import FlexibleJobShop
from truefront.support.clock import Clock

FILE = "2 2\n2 2 1 3 2 4 1 2 2\n1 2 1 2 2 5\n"
OPTIONS = [
    ("J1", 1, "M1", 3),
    ("J1", 1, "M2", 4),
    ("J1", 2, "M2", 2),
    ("J2", 1, "M1", 2),
    ("J2", 1, "M2", 5),
]


def read(tmp_path, text, name="shop.fjs"):
    (tmp_path / name).write_text(text)
    return truefront.read(tmp_path / name)


def rows(*cells):
    return [dict(zip(("job", "operation", "machine", "start"), row, strict=True)) for row in cells]


@pytest.mark.parametrize("name", ["shop.fjs", "shop.txt", "shop"])
@pytest.mark.parametrize(
    "text",
    [
        FILE,
        FILE.replace("2 2\n", "2\t2\t1.67\r\n\r\n", 1),
        FILE.replace("2 2\n", "2 2 1,67\n", 1),
        "# a comment\n2 2\n2\n 2 1 3 2 4\n 1 2 2\n1\n 2 1 2 2 5",
    ],
)
def test_files_are_read_whatever_their_suffix(tmp_path, text, name):
    assert list(read(tmp_path, text, name).options) == OPTIONS


def test_machines_keep_their_numbers_from_zero(tmp_path):
    assert read(tmp_path, "1 2\n1 2 0 3 1 0.5\n", "shop.txt").options == (
        ("J1", 1, "M0", 3),
        ("J1", 1, "M1", Fraction(1, 2)),
    )


def test_a_file_that_fits_both_layouts_says_how_it_was_read(tmp_path):
    with pytest.warns(truefront.InputWarning, match="name it .jsp"):
        assert read(tmp_path, "1 2\n1 1 2 5\n", "shop.txt").problem == "flexible_job_shop"
    assert read(tmp_path, "1 2\n1 1 2 5\n", "shop.jsp").problem == "job_tool"
    assert read(tmp_path, "2 2\n0 3 1 2\n1 4 0 1\n", "shop.txt").problem == "job_tool"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 2 2\n", "1 2\n", "line 2: job 1: the line ends where a time for operation 2"),
        ("2 5\n", "2 5 7\n", "line 3: job 2: its last operation is followed by 7"),
        ("2 5\n", "3 5\n", "line 3: job 2: with machine 3 there are more than the 2"),
        ("1 2 1 2 2", "1 2 0 2 2", "line 3: job 2: with machine 0 there are more than the 2"),
        ("2 5\n", "1 5\n", "line 3: job 2: operation 1 names machine 1 twice"),
        ("2 5\n", "2 -5\n", "line 3: job 2: '-5' is negative"),
        ("1 2 2\n", "0\n", "line 2: job 1: the number of machines for operation 2 must be 1"),
        ("2 2\n", "3 2\n", "line 3: the file ends here, after 2 of the 3 jobs"),
        ("2 2\n", "1 2\n", "line 3: more follows the 1 jobs"),
        ("2 2\n", "2 2 2 2\n", "line 1: the first line has"),
        (FILE, "", "line 1: the line ends where the number of jobs"),
    ],
)
def test_a_malformed_file_gets_its_line_named(tmp_path, old, new, message):
    with pytest.raises(truefront.InputError, match=message):
        read(tmp_path, FILE.replace(old, new, 1))


@pytest.mark.parametrize(
    ("second", "third", "objectives", "broken"),
    [
        (("M2", 3), ("M1", 3), (5, 7, 5), []),
        (("M2", 5), ("M2", 0), (7, 10, 7), []),
        (("M2", 2), ("M1", 3), (5, 7, 5), ["precedence"]),
        (("M2", 3), ("M1", 2), (5, 7, 5), ["machine"]),
        (("M2", 4), ("M2", -1), (6, 10, 7), ["precedence"]),
        (("M1", 3), ("M1", 5), None, ["unknown"]),
    ],
)
def test_the_evaluator(tmp_path, second, third, objectives, broken):
    schedule = rows(("J1", 1, "M1", 0), ("J1", 2, *second), ("J2", 1, *third))
    evaluation = truefront.evaluate(read(tmp_path, FILE), schedule)
    assert (evaluation.objectives and tuple(evaluation.objectives.values())) == objectives
    assert [violation.rule for violation in evaluation.violations] == broken


def in_steps(shop):
    return list(map(Ledger(shop).in_steps, tiny.true_front(shop)))


@given(shop=tiny.flexible_job_shops(), steps=st.integers(1, 4))
def test_solves_that_break_ties_close_no_box_that_holds_a_point(shop, steps):
    run = Run(Ledger(shop), Clock(), 1)
    sums = tie_breaking(shop, "cpsat")
    assert sums
    take_steps(EpsilonSearch(run, Oracle(run, "cpsat", sums)), steps)
    assert not any(below(*pair) for pair in product(in_steps(shop), run.ledger.empty))


@given(shop=tiny.flexible_job_shops())
@settings(max_examples=12)
def test_the_time_indexed_model_alone_proves_the_front(shop):
    ledger = Ledger(shop, [sum(option.time for option in shop.options), None, None])
    method, front = TimeIndexed(Run(ledger, Clock(), 1), shop), in_steps(shop)
    while method.step(Budget(math.inf)):
        assert not any(below(*pair) for pair in product(front, ledger.empty))
    is_small = len(shop.options) * ledger.root[0] ** 2 < 300_000
    if is_small and all(option.time for option in shop.options):
        assert sorted(ledger.points) == front and not ledger.unexplored()


def test_numbers_too_large_to_break_ties_in_one_sum():
    shop = truefront.generate("flexible_job_shop", seed=3, jobs=3, operations=2, machines=3)
    fine = [option._asdict() | {"time": option.time * 10**6 + 1} for option in shop.options]
    shop = FlexibleJobShop(options=fine)
    assert not tie_breaking(shop, "auto")
    assert truefront.front(shop, threads=1).vectors == tiny.true_front(shop)


@given(shop=tiny.flexible_job_shops(), seed=st.integers(0, 99))
def test_the_encoding_scores_as_the_evaluator_does_and_loses_no_schedule(shop, seed):
    problem, search = truefront.as_pymoo(shop), Search(shop, 0)
    keys = np.random.default_rng(seed).random((1, problem.n_var))
    (schedule,) = problem.solutions(keys)
    evaluation = shop.evaluate(schedule)
    vector = list(map(float, evaluation.objectives.values()))
    assert evaluation.feasible and problem.evaluate(keys)[0][0] == pytest.approx(vector)
    again = search.decode(search.encode(schedule))
    assert all(a["start"] <= b["start"] for a, b in zip(again, schedule, strict=True))


def test_check_audit_and_explain():
    shop, truth = truefront.read("flexible-03"), truefront.reference("flexible-03")
    assert truefront.audit(shop, truefront.front(shop, threads=1)).verdict == "confirmed"
    best = truth.points[0].solution
    late = [row | {"start": row["start"] + 1} for row in best]
    rushed = [row | {"start": 0} for row in best]
    outcome = truefront.check(shop, [{"solution": rows} for rows in (best, late, rushed)])
    assert [p.verdict for p in outcome.points] == ["pareto_optimal", "dominated", "infeasible"]
    assert truefront.explain(shop).feasible
