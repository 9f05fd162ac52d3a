"""The index and the search region, against their definitions."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from truefront.exact import region
from truefront.exact.region import Region, boxes_of, largest
from truefront.models.core import dominance
from truefront.models.core.dominance import Index, at_most, below, nondominated

# Doubles cannot tell apart the values of any but the first.
NUMBERS = {
    "small": lambda n: n,
    "huge": lambda n: 2**70 + n,
    "past doubles": lambda n: (n - 3) * 10**400,
    "fine": lambda n: 1 + Fraction(n, 10**30),
}
every_kind = pytest.mark.parametrize("number", NUMBERS.values(), ids=NUMBERS)


@pytest.fixture(params=["scanned", "in trees"], autouse=True)
def sizes(request, monkeypatch):
    if request.param == "in trees":
        monkeypatch.setattr(dominance, "_MOST_SCANNED", 1)
        monkeypatch.setattr(dominance, "_HALVINGS", 1)
        monkeypatch.setattr(dominance, "_PAIRS_AT_ONCE", 3)
        monkeypatch.setattr(region, "_POINTS_AT_ONCE", 3)


def drawn(rng, number, size, count, values=6):
    return [tuple(number(rng.randrange(values)) for _ in range(size)) for _ in range(count)]


def by_definition(points, root):
    """Of all boxes with limits among the points' values, the largest that hold no point."""
    limits = [{top, *(p[k] for p in points if p[k] < top)} for k, top in enumerate(root)]
    free = {u for u in itertools.product(*limits) if not any(below(p, u) for p in points)}
    return {
        u
        for u in free
        if not any(
            (*u[:k], v, *u[k + 1 :]) in free for k, vs in enumerate(limits) for v in vs if v > u[k]
        )
    }


@every_kind
def test_an_index_answers_as_a_pass_over_its_members_does(number):
    for size in (1, 2, 3, 5):
        rng, index, members = random.Random(size), Index(), set()
        for _ in range(30):
            added, gone = (drawn(rng, number, size, rng.randrange(9)) for _ in range(2))
            gone += rng.sample(sorted(members), len(members) // rng.choice([1, 9, 9, 9]))
            index.add(added)
            index.discard(gone)
            members = (members | set(added)) - set(gone)
            asked = [*drawn(rng, number, size, 3), (math.inf, *[number(2)] * (size - 1))]
            assert index.has_above(asked) == [any(at_most(a, m) for m in members) for a in asked]
            assert index.has_below(asked) == [any(at_most(m, a) for m in members) for a in asked]
            assert set(index.above(asked)) == {m for m in members for a in asked if at_most(a, m)}
            inside = {m for m in members for a in asked if below(m, a)}
            assert set(index.below(asked, below)) == inside


@every_kind
def test_of_equal_nondominated_vectors_the_first_is_kept(number):
    for size, count in itertools.product((1, 2, 3, 4, 5), (0, 1, 2, 60)):
        vectors = drawn(random.Random(size), number, size, count, 4)
        best = {v for v in vectors if not any(w != v and at_most(w, v) for w in vectors)}
        assert nondominated(vectors) == [vectors.index(v) for v in sorted(best)]


@every_kind
def test_the_region_is_the_boxes_of_its_points_that_are_not_empty(number):
    for seed in range(24):
        rng, size = random.Random(seed), 1 + seed % 4
        root = tuple(rng.choice([math.inf, number(4)]) for _ in range(size))
        empty, points = Index(), []
        searched = Region(root, empty)
        for _ in range(4):
            points += (fresh := drawn(rng, number, size, rng.randrange(5), 5))
            searched.cut(fresh)
            true = by_definition(points, root)
            closed = [*drawn(rng, number, size, 1, 4), *rng.sample(sorted(true), len(true) // 4)]
            empty.add(closed)
            searched.close(closed)
            assert sorted(boxes_of(points, root)) == sorted(true)
            if rng.random() < 0.7:
                left = {u for u in true if not any(at_most(u, e) for e in empty.members)}
                assert set(searched.boxes) == left


def test_a_front_of_three_objectives_with_no_ties_has_two_boxes_a_point_and_one():
    rng = random.Random(0)
    pairs = [(rng.randrange(10**12), rng.randrange(10**12)) for _ in range(600)]
    searched = Region((math.inf,) * 3)
    for x, y in pairs:
        searched.cut([(x, y, -x - y)])
    assert len(searched.boxes) == len(largest(list(searched.boxes))) == 2 * len(pairs) + 1
