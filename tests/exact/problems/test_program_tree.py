"""The tree for integer programs, and each of its pruning rules, against brute force."""

import itertools
import os
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import truefront
from truefront.exact.ledger import Ledger
from truefront.exact.problems.program import engine, search, steps
from truefront.exact.problems.program.counts import counts_of
from truefront.exact.problems.program.forms import forms_of, table_of
from truefront.exact.problems.program.tree import arrays, branching, pruning, simplex
from truefront.exact.problems.program.tree.region import cut
from truefront.exact.region import boxes_of
from truefront.exact.run import Run
from truefront.exact.solvers.matrix import compile_program
from truefront.exact.steps import Budget
from truefront.exact.tasks import work_off
from truefront.models.program.instance import Constraint, Objective, Program, Variable
from truefront.models.program.solution import Doubles
from truefront.support.clock import Clock

CASES = 5 * int(os.environ.get("EXAMPLES", 40))


def random_program(seed, kind=None):
    """Coefficients are small, so that they tie, or huge and nearly equal, so that doubles blur."""
    rng = random.Random(seed)
    kind = kind or rng.choice(["knapsack", "covering", "partitioning", "general"])
    base, spread = rng.choice([(0, 3), (0, 50), (0, 50), (10**6, 9), (10**12, 9), (0, 10**12)])

    def number(signed=False):
        size = rng.choice([base, base, 0]) + rng.randint(1, spread)
        return size * (rng.choice([-1, 1]) if signed else 1)

    if kind == "general":
        lowers = [rng.randint(-3, 2) for _ in range(rng.randint(1, 5))]
        bounds = [(lower, lower + rng.randint(0, 4)) for lower in lowers]
    else:
        bounds = [(0, 1)] * rng.randint(4, 10)
    columns, rows = range(len(bounds)), []
    for _ in range(rng.randint(0, 4)):
        some = rng.sample(columns, rng.randint(1, len(columns)))
        if kind in ("covering", "partitioning"):
            rows.append((dict.fromkeys(some, 1), 1, 1 if kind == "partitioning" else None))
        else:
            terms = {j: number(kind == "general") for j in some}
            met = sum(w * rng.randint(*bounds[j]) for j, w in terms.items()) - rng.randint(0, 1)
            sides = [(None, met), (met, None), (met, met), (met - spread, met + spread)]
            rows.append((terms, *(rng.choice(sides) if kind == "general" else sides[0])))
    goals = [
        Objective(f"z{k}", {j: number(True) for j in columns}, number(), rng.choice([-1, 1]))
        for k in range(rng.choice([1, 2, 2, 3, 3, 4]))
    ]
    variables = [Variable(f"x{j}", *pair, True) for j, pair in enumerate(bounds)]
    return Program(kind, variables, [Constraint(f"c{i}", *r) for i, r in enumerate(rows)], goals)


def small_programs(count):
    programs = enumerate(map(random_program, itertools.count()))
    return itertools.islice(((s, p) for s, p in programs if len(p.variables) <= 6), count)


KNAPSACK = next(p for p in (random_program(s, "knapsack") for s in range(99)) if len(p.goals) == 3)


def solutions(program):
    for x in itertools.product(*(range(v.lower, v.upper + 1) for v in program.variables)):
        totals = (sum(w * x[j] for j, w in c.terms.items()) for c in program.constraints)
        if all(
            (c.lower is None or c.lower <= total) and (c.upper is None or total <= c.upper)
            for c, total in zip(program.constraints, totals, strict=True)
        ):
            yield x


def true_front(program):
    vectors = {
        tuple(
            g.sign * (g.constant + sum(w * x[j] for j, w in g.terms.items())) for g in program.goals
        )
        for x in solutions(program)
    }
    kept = []
    for vector in sorted(vectors):
        if not any(all(a <= b for a, b in zip(other, vector, strict=True)) for other in kept):
            kept.append(vector)
    return {tuple(s * v for s, v in zip(program.signs, vector, strict=True)) for vector in kept}


def test_the_front_is_the_true_one():
    sizes = []
    for seed in range(CASES):
        program = random_program(seed)
        result, truth = (
            truefront.front(program, solver="direct", threads=1 + seed % 2),
            true_front(program),
        )
        assert (result.status, set(result.vectors)) == (
            "complete" if truth else "infeasible",
            truth,
        ), seed
        sizes.append(len(truth))
    assert min(sizes) == 0 and max(sizes) > 50


@pytest.fixture
def one_node_a_step(monkeypatch):
    monkeypatch.setattr(search.BoxSearch, "seconds_for", lambda *_: 0)
    monkeypatch.setattr(steps, "_WORK_A_SLICE", 1)
    monkeypatch.setattr(
        steps.Trees, "_dive", lambda *_: False
    )  # so the proofs must find the points


def test_trees_that_are_handed_back_after_every_node_lose_no_point(one_node_a_step):
    for seed, program in small_programs(CASES // 8):
        result = truefront.front(program, solver="direct", threads=1 + seed % 2)
        assert result.status in ("complete", "infeasible"), (seed, result.reason)
        assert set(result.vectors) == true_front(program), seed


def test_a_proof_goes_on_from_what_was_saved_while_a_step_was_running(one_node_a_step):
    resumed = 0
    for seed, program in small_programs(CASES // 8):
        run, trees, saved = Run(Ledger(program), Clock(), 2), steps.Trees(program), None
        while True:
            boxes = engine.search(run, None)
            if saved:
                boxes.resume(pickle.loads(saved))
                resumed += 1
            if (task := boxes.next_task()) is None:
                break
            step = trees.step(task, Budget(0))
            run.ledger.add(step.solutions, step.claimed)
            run.ledger.prove_empty(step.empty)
            boxes.record(task, step)
            boxes.running.extend(filter(None, [boxes.next_task()]))
            saved = boxes.saved() and pickle.dumps(boxes.saved())
        assert not run.ledger.unexplored()
        assert {point.vector for point in run.ledger.points.values()} == true_front(program), seed
    assert resumed > 20


def test_a_proof_that_has_lost_a_task_is_neither_saved_nor_closed(one_node_a_step):
    run, trees = Run(Ledger(KNAPSACK), Clock(), 2), steps.Trees(KNAPSACK)
    boxes = engine.search(run, None)

    def take_a_step():
        step = trees.step(task := boxes.next_task(), Budget(0))
        run.ledger.add(step.solutions, step.claimed)
        boxes.record(task, step)

    while len(boxes.tasks) < 2:
        take_a_step()
    assert boxes.saved()
    boxes.next_task()
    proofs = run.ledger.proofs
    while boxes.tasks:
        assert not boxes.saved()
        if not boxes._narrowed(boxes.tasks[-1].proof):
            break
        take_a_step()
    assert run.ledger.proofs == proofs


@pytest.mark.parametrize("gap", [0.02, 0.3])
def test_with_a_gap_fewer_points_are_within_it_of_the_whole_front(gap):
    found = whole = 0
    for seed in range(CASES // 4):
        program = random_program(seed)
        ledger = Ledger(program).with_gap(gap)
        run = Run(ledger, Clock(), 1)
        assert work_off(run, engine.search(run, None)) and not ledger.unexplored()
        for y in map(ledger.in_steps, truth := true_front(program)):
            assert any(
                all(a - v <= Fraction(gap) * abs(a) for a, v in zip(point, y, strict=True))
                for point in ledger.points
            ), seed
        found, whole = found + ledger.size, whole + len(truth)
    assert found < 0.8 * whole


def test_the_front_is_true_even_if_the_simplex_talks_nonsense(monkeypatch):
    rng, solve = np.random.default_rng(0), simplex.solve

    def nonsense(t, s, cutoff):
        outcome = solve(t, s, cutoff)
        for values in (s.inverse, s.excess, s.multiplier, s.point, s.reduced):
            if rng.random() < 0.2:
                values += rng.choice([1e-12, 1e-3, 1, 1e30, np.nan]) * rng.normal(size=values.shape)
        return rng.choice([outcome, outcome, *range(4)])

    def as_plain_python(table, search, work):
        with np.errstate(all="ignore"):
            return branching.explore.function(table, search, 100)

    monkeypatch.setattr(simplex, "solve", nonsense)
    monkeypatch.setattr(steps, "explore", as_plain_python)
    for _, program in small_programs(CASES // 4):
        result = truefront.front(program, solver="direct", threads=1)
        assert result.status in ("complete", "infeasible"), result.reason
        assert set(result.vectors) == true_front(program)


def test_bounds_and_the_proofs_of_a_part_carry_over():
    for seed in range(CASES // 4):
        program = random_program(seed)
        if truth := true_front(program):
            limit, sign = sorted(truth)[len(truth) // 2][0], program.signs[0]
            part = truefront.front(program, solver="direct", bounds={"z0": limit})
            assert set(part.vectors) == {v for v in truth if sign * v[0] <= sign * limit}, seed
            whole = truefront.front(program, solver="direct", start=part)
            assert (whole.status, set(whole.vectors)) == ("complete", truth), seed


def test_variables_that_are_alike_are_merged_and_shared_out_again():
    for seed in range(CASES // 4):
        small = random_program(seed)
        size = len(small.variables)

        def doubled(row, size=size):
            return row._replace(terms=row.terms | {size: row.terms.get(0, 0)})

        variables = [*small.variables, Variable("twin", -1, 1, True)]
        rows, goals = map(doubled, small.constraints), map(doubled, small.goals)
        program = Program("twins", variables, list(rows), list(goals))
        assert len(forms_of(program).matrix.names) <= size
        assert set(truefront.front(program, solver="direct").vectors) == true_front(program), seed


def test_solutions_are_judged_in_doubles_as_in_exact_numbers():
    verdicts = set()
    for seed in range(CASES):
        program, rng = random_program(seed), np.random.default_rng(seed)
        lower, upper = np.array([(v.lower, v.upper) for v in program.variables]).T
        for spoiler in (0, 0, 0, 0.5, -1, 10**6):
            values = rng.integers(lower, upper + 1) + spoiler * np.eye(len(lower))[0]
            solution = Doubles(program.names, values, {})
            quick, exact = program.evaluate_all([solution])[0], program.evaluate(list(solution))
            assert (quick.objectives, quick.violations) == (exact.objectives, exact.violations)
            verdicts.add(quick.feasible)
    assert verdicts == {True, False}


def test_the_limits_on_a_knapsacks_count_are_the_true_ones():
    for seed in range(CASES):
        rng = random.Random(seed)
        bounds = [(lower, lower + rng.randint(0, 2)) for lower in rng.choices(range(-2, 3), k=5)]
        sign, weights = rng.choice([-1, 1]), rng.sample(range(1, 12), 5)
        terms = {j: sign * weight for j, weight in enumerate(weights)}
        met = sum(weight * rng.randint(*bounds[j]) for j, weight in terms.items())
        row = Constraint("c", terms, *rng.choice([(None, met), (met, None)]))
        variables = [Variable(f"x{j}", *pair, True) for j, pair in enumerate(bounds)]
        program = Program("k", variables, [row], [Objective("z", terms, 0, 1)])
        (count,) = counts_of(compile_program(program, program.steps))
        counts = list(map(sum, solutions(program)))
        assert (count.lower, count.upper) in ((min(counts), np.inf), (-np.inf, max(counts))), seed


def nodes():
    """A root with random boxes, and the values of all its variables in each solution."""
    for seed in range(CASES):
        program, rng = random_program(seed), np.random.default_rng(seed)
        matrix = compile_program(program, program.steps)
        rows = [*(goal.row for goal in matrix.goals), *matrix.rows, *counts_of(matrix)]
        values = [[*(row.activity(x) for row in rows), *x] for x in solutions(program)]
        if values:
            t = table_of(matrix)
            s, p, points = arrays.new_search(t), t.objectives, np.array(values, float) * t.step
            branching._begin(t, s)
            s.counters[arrays.BOXES], s.closed_at[:], s.weights[:] = 3, arrays.OPEN, rng.random(p)
            # Corners on a good solution, or one step past it, are where rounding would tell.
            best = points[np.argsort(points[:, :p] @ s.weights)[:4], :p]
            s.boxes[:3] = rng.choice(best, 3) + rng.choice([0, 1, 1], (3, p)) * t.step[:p]
            yield t, s, points, rng


def assert_nothing_lost(s, points):
    for b in range(s.counters[arrays.BOXES]):
        inside = points[(points[:, : len(s.weights)] < s.boxes[b]).all(axis=1)]
        assert s.closed_at[b] == arrays.OPEN or not len(inside)
        assert (s.lower <= inside).all() and (inside <= s.upper).all()


@pytest.mark.parametrize("noise", [0, 1e-13, 0.3, np.nan])
def test_no_multipliers_however_wrong_close_a_box_or_fix_a_variable_falsely(noise):
    closed = fixed = 0
    for t, s, points, rng in nodes():
        pruning.fit_to_boxes(t, s)
        assert_nothing_lost(s, points)
        simplex.reduce_costs(t, s)
        if simplex.solve(t, s, np.inf) != simplex.INFEASIBLE:
            simplex.find_multipliers(t, s)
        s.multiplier[:] *= 1 + noise * rng.normal(size=len(s.multiplier))
        simplex.reduce_costs(t, s)
        before, trail = (s.closed_at == arrays.OPEN).sum(), s.counters[arrays.TRAIL]
        if (room := pruning.close_boxes(t, s, 0.0)) >= 0:
            pruning.fix_by_cost(t, s, room)
        assert_nothing_lost(s, points)
        closed += before - (s.closed_at == arrays.OPEN).sum()
        fixed += s.counters[arrays.TRAIL] - trail
    assert (closed, fixed) == (0, 0) if np.isnan(noise) else min(closed, fixed) > 3


def test_a_variable_is_fixed_only_if_it_cannot_fit():
    fixed = 0
    for t, s, points, rng in nodes():
        j = rng.integers(len(s.basis), len(s.free))
        pruning.narrow(t, s, j, s.upper[j], s.upper[j])
        pruning.fix_by_fit(t, s, j)
        assert (points[points[:, j] == s.upper[j]] <= s.upper).all()
        fixed += s.counters[arrays.TRAIL] - 1
    assert fixed > 20


def test_the_open_subtrees_hold_each_solution_that_is_still_wanted_once():
    held = 0
    for t, s, points, rng in nodes():
        s.boxes[:3] += 20 * t.step[: t.objectives]
        if not any(branching.explore(t, s, 1) for _ in range(rng.integers(1, 6))):
            boxes, roots = s.boxes[: s.counters[arrays.BOXES]], branching.open_subtrees(t, s)
            wanted = points[(points[:, None, : t.objectives] < boxes).all(axis=2).any(axis=1)]
            tables = [arrays.rooted_at(t, root) for root in roots]
            counts = sum(((u.lower <= wanted) & (wanted <= u.upper)).all(axis=1) for u in tables)
            assert (counts == 1).all()
            held += len(wanted) * (len(roots) > 1)
    assert held > 100


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_cutting_in_any_order_leaves_the_boxes_of_the_points(size):
    points = np.random.default_rng(size).integers(0, 6, (40, size)).astype(float)
    boxes, count = np.full((9000, size), 9.0), 1
    for point in points:
        count = cut(boxes, np.zeros(9000, np.int64), np.zeros(9000, np.int64), count, point)
    assert sorted(map(tuple, boxes[:count])) == sorted(boxes_of(map(tuple, points), (9,) * size))


def test_a_continuous_variable_is_refused_by_name():
    program = KNAPSACK
    loose = [*program.variables[:-1], Variable("y", 0, 1, False)]
    with pytest.raises(truefront.InputError, match="y is continuous"):
        truefront.front(Program("y", loose, [], program.goals[:1]), solver="direct")
