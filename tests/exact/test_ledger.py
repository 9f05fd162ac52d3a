"""What a ledger concludes from its points and its empty boxes, against the definitions."""

import itertools
import math
import random
import subprocess
import sys
from fractions import Fraction

import pytest

from truefront.exact.bounds import gap, standing
from truefront.exact.errors import Contradiction
from truefront.exact.goal import Goal
from truefront.exact.ledger import Ledger
from truefront.exact.region import boxes_of
from truefront.models.core.dominance import at_most, below, nondominated
from truefront.models.core.point import Point
from truefront.models.program.instance import Objective, Program, Variable


def ledger_of(size, vectors=()):
    variables = [Variable(f"x{k}", -(10**4), 10**4, True) for k in range(size)]
    goals = [Objective(f"z{k}", {k: 1}, 0, 1) for k in range(size)]
    ledger = Ledger(Program("any vector", variables, [], goals))
    admit(ledger, vectors)
    return ledger


def admit(ledger, vectors):
    ledger.admit(
        [Point(dict(zip(ledger.instance.objectives, v, strict=True)), []) for v in vectors]
    )


def solutions(rng, size, count=40):
    """Near a plane, so that many are nondominated. Each objective keeps one sign."""
    offsets = [rng.choice([300, -500]) for _ in range(size)]
    firsts = ([rng.randrange(40) for _ in range(size - 1)] for _ in range(count))
    vectors = ([*first, rng.randrange(9) - sum(first)] for first in firsts)
    return [tuple(map(sum, zip(vector, offsets, strict=True))) for vector in vectors]


def is_within(points, vector, share):
    return any(
        all(a - y <= Fraction(share) * abs(a) for a, y in zip(point, vector, strict=True))
        for point in points
    )


@pytest.mark.parametrize("size", [2, 3, 4])
def test_a_ledger_that_is_fed_in_pieces_agrees_with_the_definitions(size):
    rng, ledger, found = random.Random(size), ledger_of(size), []
    vectors = solutions(rng, size)
    true = boxes_of(vectors, ledger.root)
    for first in range(0, len(vectors), 5):
        found += vectors[first : first + 5]
        admit(ledger, found[first:])
        ledger.prove_empty(rng.sample(true, len(true) // 5))
        assert sorted(ledger.points) == [found[i] for i in nondominated(found)]
        boxes = boxes_of(found, ledger.root)
        left = {u for u in boxes if not any(at_most(u, e) for e in ledger.empty)}
        assert set(ledger.unexplored()) == left
        for vector, point in zip(ledger.points, ledger.marked(list(ledger.points)), strict=True):
            better = (ledger.beating(vector, k) for k in range(size))
            assert point.proven == all(any(at_most(b, e) for e in ledger.empty) for b in better)
    ledger.prove_empty(true)
    assert not ledger.unexplored() and ledger.proofs == len(true)


def test_a_point_in_an_empty_box_voids_every_proof_whichever_comes_first():
    for steps in itertools.permutations(
        [lambda it: admit(it, [(1, 2, 3)]), lambda it: it.prove_empty([(2, 3, 4)])]
    ):
        ledger = ledger_of(3)
        ledger.prove_empty([(1, math.inf, math.inf)])
        ledger.unexplored()
        steps[0](ledger)
        with pytest.raises(Contradiction):
            steps[1](ledger)
        assert not ledger.empty and len(ledger.unexplored()) == 3


def test_a_point_that_ranks_before_a_proved_bound_voids_it():
    ledger, goal = ledger_of(2, [(4, 1)]), Goal((0, 1), (1, 1))
    ledger.prove_rank(goal, (5,))
    assert ledger.least_rank(goal) == (5,)
    with pytest.raises(Contradiction):
        admit(ledger, [(1, 3)])
    assert ledger.least_rank(goal) == (-math.inf,)


@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_region_of_a_view_holds_exactly_what_no_point_is_within_the_gap_of(size):
    rng, ledger = random.Random(size), ledger_of(size)
    view, vectors = ledger.with_gap(1 / 64), solutions(rng, size, 400)
    view.unexplored()
    admit(ledger, vectors[:6])
    boxes = view.unexplored()
    for vector in vectors:
        assert any(below(vector, u) for u in boxes) != is_within(vectors[:6], vector, 1 / 64)
    assert ledger.proved_gap == math.inf
    view.prove_settled(view.root)
    assert not view.unexplored() and ledger.unexplored() and ledger.proved_gap == 1 / 64


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_a_view_has_the_same_region_whenever_it_is_first_asked_for(size):
    for share in (0.003, 0.02, 0.4, 1):
        rng, ledger = random.Random(size), ledger_of(size)
        early, late, vectors = ledger.with_gap(share), ledger.with_gap(share), solutions(rng, size)
        early.unexplored()
        admit(ledger, vectors[:20])
        ledger.prove_empty(boxes_of(vectors, ledger.root)[1::3])
        ledger.unexplored()
        assert set(late.unexplored()) == set(early.unexplored())
        admit(ledger, vectors)
        assert set(late.unexplored()) == set(early.unexplored())


@pytest.mark.parametrize("most_pairs", [10**9, 2000, 1])
@pytest.mark.parametrize("size", [3, 4])
def test_with_many_boxes_the_gap_and_the_lower_bounds_still_hold(monkeypatch, size, most_pairs):
    for seed in range(6):
        rng = random.Random(seed)
        vectors = solutions(rng, size)
        ledger = ledger_of(size, vectors[:30])
        ledger.prove_empty(boxes_of(vectors, ledger.root))
        held = list(ledger.points)[: None if seed % 2 else 12]
        tightest = standing.standing(ledger, held, ledger.unexplored()).front_gap
        with monkeypatch.context() as patch:
            patch.setattr(standing, "_MOST_BOXES", {size: 0})
            patch.setattr(gap, "_MOST_PAIRS", most_pairs)
            proved = standing.standing(ledger, held, ledger.unexplored())
            assert gap.gap_of(held, vectors) == pytest.approx(tightest)
        assert all(is_within(held, vector, proved.front_gap) for vector in vectors)
        assert all(any(at_most(least, v) for least in proved.lower_bounds) for v in vectors)
        assert proved.front_gap == tightest or most_pairs < 10**9


def test_a_small_ledger_needs_neither_numba_nor_moocore():
    code = (
        "import sys, truefront.exact.ledger; sys.exit(bool({'numba', 'moocore'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
