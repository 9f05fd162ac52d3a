"""The operators that need no general solver."""

import numpy as np
import pytest

import truefront
from truefront.bridge.checking.indicators import Yardstick
from truefront.heuristics.problems.supply_chain.operators import _solve
from truefront.heuristics.running.state import Search
from truefront.models.supply_chain.forest import earliest_finishes, improve, new_forest


def test_on_a_tree_a_forest_is_the_whole_and_gives_every_point():
    chain = truefront.generate("supply_chain", seed=4, stages=30)
    search, forest, vector = Search(chain, 0), new_forest(chain.arrays), np.zeros(2, np.int64)
    for cost, lead_time in truefront.front(chain, solver="cpsat", threads=1).vectors:
        x = chain.arrays.first_option[:-1].copy()
        for _ in range(4):
            _solve(search.space, forest, search.archive, x, vector, int(lead_time))
        assert tuple(chain.evaluate(search.decode(x)).objectives.values()) == (cost, lead_time)


@pytest.mark.parametrize("shape", ["shared", "layered"])
def test_a_forest_keeps_its_deadline_and_never_costs_more_for_the_same(shape):
    chain = truefront.generate("supply_chain", seed=2, stages=25, shape=shape).arrays
    forest, x = new_forest(chain), chain.first_option[:-1].copy()
    shortest = earliest_finishes(chain, x, forest.reference)
    for deadline in np.random.default_rng(0).integers(shortest, 2 * shortest, 10).tolist():
        lead_time, cost = improve(chain, forest, x, deadline), chain.cost[x].sum()
        assert improve(chain, forest, x, lead_time) <= lead_time <= deadline
        assert chain.cost[x].sum() <= cost


def test_on_a_large_shop_it_beats_annealing_with_a_tenth_of_its_evaluations():
    shop = truefront.generate("allocation", seed=3, parts=30, operations=6, machines=8)
    lns = truefront.search(shop, "lns", evaluations=60_000).vectors
    smosa = truefront.search(shop, "smosa", evaluations=600_000).vectors
    assert Yardstick(lns).hypervolume_ratio(smosa) < 0.95
