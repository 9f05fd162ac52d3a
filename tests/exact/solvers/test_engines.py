"""What every solver in doubles does alike."""

import math
from importlib.util import find_spec

import numpy as np
import pytest

from truefront.exact.errors import Declined
from truefront.exact.floating.certificate import dual_bound
from truefront.exact.solvers.choice import EXTRAS, wrapper
from truefront.exact.solvers.engine import Limits, Sparse

INF = math.inf


@pytest.fixture(params=["highs", "scip", "gurobi", "cplex"])
def solver(request):
    if request.param in EXTRAS and not find_spec(EXTRAS[request.param]):
        pytest.skip(f"needs the extra {request.param}")
    return request.param


def loaded(solver, table, integer):
    table = np.array(table, float)
    rows, columns = np.nonzero(table)
    engine = wrapper(solver).Engine(fine=True, many_solves=False)
    engine.load(
        Sparse(rows, columns, table[rows, columns], *table.shape),
        np.broadcast_to(integer, table.shape[1]).copy(),
    )
    return engine


def limits(*sides):
    return Limits(*(np.array(side, float) for side in sides))


def market_split(solver):
    """Any solution is easy to find, and the best takes hours to prove."""
    sizes = np.random.default_rng(0).uniform(1, 100, (5, 40))
    engine = loaded(solver, np.hstack([sizes, np.eye(5)]), np.arange(45) < 40)
    half = sizes.sum(axis=1) / 2
    return engine, 1.0 * (np.arange(45) >= 40), limits([0] * 45, [1] * 40 + [INF] * 5, half, half)


def test_the_duals_prove_the_optimum_whichever_side_of_a_row_binds(solver):
    engine = loaded(solver, [[1, 1], [1, -1], [1, 3], [2, 1]], False)
    for costs, sides, least in [
        ((1, 2), ([2, -1, -INF, -INF], [6, 1, INF, 20]), 2.5),
        ((-1, -2), ([2, -1, -INF, -INF], [6, 1, INF, 20]), -9.5),
        ((-1, -2), ([2, 0, -INF, 3], [INF, 0, 8, INF]), -6),
    ]:
        costs, box = np.array(costs, float), limits([0, 0], [9, 9], *sides)
        reply = engine.solve(costs, box, INF)
        assert reply.state == "optimal" and costs @ reply.values == pytest.approx(least)
        assert dual_bound(engine.matrix, costs, box, reply.duals) == pytest.approx(least)


@pytest.mark.parametrize("second_way", [False, True])
@pytest.mark.parametrize("integer", [False, True])
def test_unbounded_is_never_infeasible(solver, integer, second_way):
    engine = loaded(solver, [[1, -1, 0], [0, 2, 3]], integer)
    box = limits([0, 0, 0], [INF, INF, INF], [-INF, 5], [3, INF])
    assert engine.solve(np.array([-1.0, 0, 0]), box, INF, None, second_way).state == "unbounded"
    box = limits([0, 0, 0], [9, 1, 0], [-INF, 5], [3, INF])
    assert engine.solve(np.zeros(3), box, INF, None, second_way).state == "infeasible"


def test_a_model_with_no_rows(solver):
    engine = loaded(solver, np.zeros((0, 2)), False)
    reply = engine.solve(np.array([1.0, -1]), limits([1, 1], [2, 2], [], []), INF)
    assert reply.values.tolist() == [1, 2] and not len(reply.duals)


def test_a_gap_is_a_share_of_the_goal_with_its_constant(solver):
    engine, costs, box = market_split(solver)
    reply = engine.solve(costs, box, INF, gap=0.01, offset=1e5)
    value = costs @ reply.values
    assert reply.state == "optimal" and 0 < value - reply.bound <= 0.01 * (value + 1e5)
    assert reply.bound < 1


def knapsack(solver, seed):
    sizes = np.random.default_rng(seed).integers(10, 60, (4, 25))
    box = limits([0] * 25, [1] * 25, [-INF] * 3, sizes[1:].sum(axis=1) // 2)
    return loaded(solver, sizes[1:], True), -1.0 * sizes[0], box


@pytest.mark.parametrize("seed", range(3))
def test_a_huge_constant_never_rounds_a_bound_up(solver, seed):
    engine, costs, box = knapsack(solver, seed)
    least = engine.solve(costs, box, INF).bound
    for offset in (1e17, 1e18, 1e19, -1e19):
        assert engine.solve(costs, box, INF, gap=0.01, offset=offset).bound <= least + 1e-6


@pytest.mark.parametrize("offset", [0, -1e4, 1e4])
def test_a_bound_holds_however_soon_the_solve_is_stopped(solver, offset):
    engine, costs, box = knapsack(solver, 0)
    least = engine.solve(costs, box, INF).bound
    for seconds in (1e-9, 1e-5, 1e-4, 1e-3):
        for hint in (None, np.zeros(25)):
            reply = engine.solve(costs, box, seconds, hint, gap=1e-9, offset=offset)
            assert reply.state in ("stopped", "optimal") and reply.bound <= least + 1e-6


@pytest.mark.parametrize("integer", [False, True])
def test_infeasible_is_never_unbounded(solver, integer):
    engine = loaded(solver, [[1, -1, 0, 0], [0, 0, 1, 1], [0, 0, 1, -1], [0, 0, 1, 2]], integer)
    box = limits([0] * 4, [INF] * 4, [-INF, 5, 0, -INF], [3, INF, 0, 6])
    assert engine.solve(np.array([-1.0, 0, 0, 0]), box, INF).state == "infeasible"


def test_a_stop_keeps_the_best_solution(solver):
    engine, costs, box = market_split(solver)
    reply = engine.solve(costs, box, INF, nodes=20)
    assert reply.state == "stopped" and reply.bound <= costs @ reply.values


def test_solutions_arrive_while_it_runs_and_an_interrupt_is_for_good(solver):
    if solver == "scip":
        pytest.skip("OR-Tools gives SCIP no callback")
    engine, costs, box = market_split(solver)
    seen = []
    reply = engine.solve(costs, box, INF, report=lambda v: (seen.append(v), engine.interrupt()))
    assert reply.state == "stopped" and costs @ reply.values <= costs @ seen[0] + 1e-6
    assert engine.solve(costs, box, INF) == ("stopped", None, -INF, None, 0)


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_error_in_a_report_ends_the_solve_and_is_raised(solver, error):
    if solver == "scip":
        pytest.skip("OR-Tools gives SCIP no callback")
    engine, costs, box = market_split(solver)
    real, replies = engine._solve, []
    engine._solve = lambda *arguments: replies.append(real(*arguments)) or replies[-1]

    def report(_):
        raise error

    with pytest.raises(error):
        engine.solve(costs, box, INF, report=report)
    assert [reply.state for reply in replies] == ["stopped"]


@pytest.mark.parametrize("method", ["simplex", "ipm"])
def test_a_linear_program_stops_in_the_middle(method, monkeypatch):
    table = np.random.default_rng(0).random((300, 300))
    engine = loaded("highs", table, False)
    engine._options = {"solver": method}
    should_stop = engine._should_stop
    monkeypatch.setattr(engine, "_should_stop", lambda: engine.interrupt() or should_stop())
    box = limits([0] * 300, [INF] * 300, table.sum(axis=1), [INF] * 300)
    assert engine.solve(table.sum(axis=0), box, INF).state == "stopped"


def test_a_model_past_a_free_licence_is_refused_in_words(solver):
    engine = loaded(solver, np.ones((1, 2500)), False)
    try:
        reply = engine.solve(np.ones(2500), limits([0] * 2500, [1] * 2500, [3], [INF]), INF)
    except Declined as error:
        assert solver in EXTRAS and "licence" in str(error) and "2,500 variables" in str(error)
    else:
        assert reply.values.sum() == pytest.approx(3)


def test_highs_names_the_limits_of_a_conflict():
    engine = loaded("highs", [[1, 1, 0], [0, 1, 1]], False)
    box = limits([0, 0, 0], [1, 2, 5], [4, 0], [INF, 9])
    assert sorted(engine.conflict(box, 60)) == [(1, 0), (1, 1), (2, 0)]
