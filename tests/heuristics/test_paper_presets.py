"""The operators of the `paper` presets, against the papers' equations and examples."""

import math

import numba
import numpy as np
import pytest

import truefront
from truefront.heuristics.aco import paper as aco_paper
from truefront.heuristics.gga import grouping
from truefront.heuristics.paco import paper_allocation as paco_allocation
from truefront.heuristics.paco import paper_supply_chain as paco_supply_chain
from truefront.heuristics.problems.job_tool import encoding as job_tool
from truefront.heuristics.running.state import Search
from truefront.heuristics.smosa.paper import acceptance_probability
from truefront.support.by_reference import by_reference


def new_search(instance):
    instance = truefront.read(instance)
    return Search(instance, 0)


def test_deposits_of_15_10_and_5():
    pheromone = np.ones((4, 4))
    paco_allocation.update_globally(pheromone, np.array([[0, 1, 2], [0, 1, 3]]), rho=0.9)
    deposits = (pheromone - 0.1) / 0.9
    assert [deposits[edge] for edge in ((0, 1), (1, 2), (1, 3))] == pytest.approx([15, 10, 5])
    assert pheromone[2, 3] == 1


def test_the_transition_rules_and_the_local_update():
    @numba.njit
    def draws(machine, colony, rng):
        chosen = [paco_allocation.choose_node(machine, colony, rng, 0, 2) for _ in range(20_000)]
        paco_allocation.update_locally(colony, 0, 5)
        return np.array(chosen)

    search = new_search("jahromi2012")
    colony = paco_allocation.new_colony(search, alpha=2.0, beta=1.0, rho=0.9, tau0=1.0, q0=0.25)
    colony.preference[:], colony.candidates[:2] = (0.5, 0.25, 0.25), (5, 6)
    colony.pheromone[:, 0, 5] = 2, 1, 1
    # Nodes 5 and 6 cost 56 and 43 to machine, and 1 and 5 to reach.
    first, second = 1.5**2 / 57, 1 / 48
    share = (draws(search.space.shop.machine, colony, search.rng) == 5).mean()
    assert share == pytest.approx(0.25 + 0.75 * first / (first + second), abs=0.01)
    assert colony.pheromone[:, 0, 5] == pytest.approx([0.1 * 2 + 0.9, 1, 1])


def test_twice_as_many_ants_as_starting_nodes():
    result = truefront.search("mahdavi2008", "paco", preset="paper", parameters={"patience": 1})
    assert result.evaluations % 36 == 0 and result.stopped_by == "method"


def test_equations_9_10_and_the_visibility_of_the_supply_chain():
    pheromone = np.ones(3)
    paco_supply_chain.update(
        pheromone, np.array([[0, 2]]), np.array([[200.0, 30.0]]), 10, 0.1, 60.0, 100.0
    )
    deposit = (math.exp(-30 / 60) + math.exp(-200 / 100)) / 10
    assert pheromone == pytest.approx([0.9 + deposit, 0.9, 0.9 + deposit])
    seen = paco_supply_chain.visibility(np.array([4.0, 5.0]), np.array([0.0, 10.0]), 2.0, 3.0)
    assert seen == pytest.approx([2 / 4 + 3 / 5, 2 / 5 + 3 / 10])


def test_the_last_colony_alone_is_the_answer():
    result = truefront.search(
        "moncayo2014", "paco", preset="paper", parameters={"ants": 1, "colonies": 50}
    )
    assert (result.evaluations, len(result.points)) == (50, 1)


def test_the_acceptance_rule():
    @numba.njit
    def chance(after, multiply):
        return acceptance_probability(
            np.array([10.0, 10.0]), after, np.array([15.0, 5.0]), multiply
        )

    worse = np.array([13.0, 20.0])
    assert chance(worse, False) == pytest.approx((math.exp(-3 / 15) + math.exp(-10 / 5)) / 2)
    assert chance(worse, True) == pytest.approx(math.exp(-3 / 15) * math.exp(-10 / 5))
    assert chance(np.array([-1e9, 20.0]), False) == 1


def test_the_worked_schedule_of_length_38():
    search = new_search("udhayakumar2010-m2")
    # J2 before J1 on the first centre, and J3 on the second.
    rows = job_tool.decode(search.instance, search.space, np.array([1, 0, 2, 0, 0, 1, *[0] * 9]))
    ends = sorted(task.end for task in search.instance.evaluate(rows).tasks)
    assert ends == [6, 9, 10, 14, 18, 20, 23, 31, 38]


def test_the_update_of_both_pheromone_tables():
    colony = aco_paper.Colony(np.full((3, 2), 0.1), np.full((3, 3), 0.1), *[None] * 5)
    aco_paper.update(colony, np.array([1, 0, 2]), np.array([0, 0, 1]), 38, 0.9)
    assert (colony.allocation - 0.09) * 38 == pytest.approx(np.array([[1, 0], [1, 0], [0, 1]]))
    assert (colony.sequence - 0.09) * 38 == pytest.approx(
        np.array([[0, 1, 0], [1, 0, 0], [1, 0, 0]])
    )


@pytest.mark.parametrize(
    ("rule", "first_job"),
    [("spt", "J1"), ("lpt", "J3"), ("mwkr", "J3"), ("lwkr", "J1"), ("fcfs", "J1")],
)
def test_dispatching_rules(rule, first_job):
    shop = truefront.read("udhayakumar2010-m2").to_dict() | {"work_centres": 1}
    rows = truefront.search(shop, "dispatch", parameters={"rule": rule}).points[0].solution
    assert min(rows, key=lambda row: row["start"])["job"] == first_job


class TestGrouping:
    """Four operations, each with the options Ax, Ay, Az, Bx, By and Bz, in that order."""

    PAIRS = ("Ax", "Bx", "Ay", "By", "Az", "Bz")

    @staticmethod
    @numba.njit
    def operate(space_, kind, a, b, section, site, rng):
        space, child = by_reference(space_), b.copy()
        if kind == 0:
            grouping.cross(space, a, section, b, site, child, rng)
        elif kind == 1:
            grouping.invert(child, 4, section)
        else:
            grouping.mutate_groups(space, child, a.copy(), rng)
        return child

    def child(self, kind, a, b, section=(0, 1), site=0):
        options = [
            {
                "part": part,
                "operation": 1,
                "machine": machine,
                "tool": tool,
                "time": 1,
                "cost": 1 if tool == "x" else 50,
            }
            for part in "PQRS"
            for machine in "AB"
            for tool in "xyz"
        ]
        tables = {
            "machines": [{"id": m, "setup_cost": 1} for m in "AB"],
            "tools": [{"id": t} for t in "xyz"],
        }
        search = new_search(
            truefront.Allocation(
                options=options, parts=[{"id": p, "batch": 1} for p in "PQRS"], **tables
            )
        )

        def chromosome(text):
            x = [6 * i + sorted(self.PAIRS).index(pair) for i, pair in enumerate(text.split())]
            groups = [self.PAIRS.index(pair) for pair in dict.fromkeys(text.split())]
            return np.array(x + groups + [grouping.END] * (9 - len(groups)))

        child = self.operate(
            search.space, kind, chromosome(a), chromosome(b), section, site, search.rng
        ).tolist()
        groups = child[4 : child.index(grouping.END)]
        return " ".join(sorted(self.PAIRS)[option % 6] for option in child[:4]), " ".join(
            self.PAIRS[g] for g in groups
        )

    def test_the_section_is_injected_at_the_site_and_doubles_leave_the_host(self):
        assert self.child(0, "Ax Bz Bz Ax", "Ay Ay Ax Ax", (1, 2), 1) == ("Ay Bz Bz Ax", "Ay Bz Ax")

    def test_the_second_child_has_the_roles_reversed(self):
        assert self.child(0, "Ay Ay Ax Ax", "Ax Bz Bz Ax", (0, 1), 0) == ("Ay Ay Bz Ax", "Ay Ax Bz")

    def test_a_group_that_now_breaks_a_rule_is_reinserted_at_least_cost(self):
        assert self.child(0, "Bz Ax Ax Ax", "Az Az Ax Ax") == ("Bz Ax Ax Ax", "Bz Ax")

    def test_inversion_changes_only_the_order(self):
        assert self.child(1, "Ax Ay Bz Ax", "Ax Ay Bz Ax", (0, 3)) == ("Ax Ay Bz Ax", "Bz Ay Ax")

    def test_mutation_makes_a_new_group(self):
        assert set(self.child(2, "Ax Ax Ax Ax", "Ax Ax Ax Ax")[1].split()) - {"Ax"}
