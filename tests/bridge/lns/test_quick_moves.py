"""The sub-solves that need no general solver."""

import numpy as np
import pytest

import truefront
from truefront.bridge.checking.indicators import Yardstick
from truefront.bridge.lns.problems.supply_chain import forest
from truefront.heuristics.running.state import Search


def turned_round(chain):
    fields = chain.to_dict()
    fields["links"] = [{"from": link["to"], "to": link["from"]} for link in fields["links"]]
    fields["stages"] = [{"id": stage["id"], "demand": 1} for stage in fields["stages"]]
    return truefront.read(fields)


def solved(search, way, plan, deadline, rounds):
    space, memory = forest.both_ways(search.space)[way]
    forest.solve(space, memory, search.archive, plan, search.rng, deadline, rounds)
    vector = tuple(search.instance.evaluate(search.decode(plan)).objectives.values())
    assert list(vector) == [
        v * s for v, s in zip(memory.vector.tolist(), search.instance.steps, strict=True)
    ]
    return vector


@pytest.mark.parametrize("way", [0, 1])
def test_on_a_tree_a_forest_is_the_whole_and_gives_every_point(way):
    chain = truefront.generate("supply_chain", seed=4, stages=30)
    chain = turned_round(chain) if way else chain
    search = Search(chain, 0)
    for cost, lead_time in truefront.front(chain).vectors:
        plan = search.space.chain.first_option[:-1].copy()
        assert solved(search, way, plan, int(lead_time), 20) == (cost, lead_time)


@pytest.mark.parametrize("shape", ["shared", "layered"])
@pytest.mark.parametrize("way", [0, 1])
def test_a_forest_keeps_its_deadline_and_never_costs_more_for_the_same(shape, way):
    chain = truefront.generate("supply_chain", seed=2, stages=40, shape=shape)
    search = Search(chain, 0)
    plan = search.space.chain.first_option[:-1].copy()
    shortest = forest.lead_time(search.space, plan)
    for deadline in np.random.default_rng(0).integers(shortest, 2 * shortest, 15).tolist():
        cost, lead_time = solved(search, way, plan, deadline, 1)
        again = solved(search, way, plan, int(lead_time), 1)
        assert again[1] <= lead_time <= deadline and again[0] <= cost


def test_on_a_large_shop_it_beats_annealing_with_a_tenth_of_its_evaluations():
    shop = truefront.generate("allocation", seed=3, parts=30, operations=6, machines=8)
    lns = truefront.search(shop, "lns", evaluations=60_000).vectors
    smosa = truefront.search(shop, "smosa", evaluations=600_000).vectors
    assert Yardstick(lns).hypervolume_ratio(smosa) < 0.95
