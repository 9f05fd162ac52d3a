"""The two shop engines' pruning rules, each held to enumeration at arbitrary multipliers."""

import random
from itertools import permutations, product

import numpy as np
import pytest
from tiny import feasible_points, solutions, true_front

import truefront
from truefront.exact.ledger import Ledger
from truefront.exact.problems.allocation import engine as allocation
from truefront.exact.problems.allocation import tree as allocation_tree
from truefront.exact.problems.dynamic_allocation import engine as dynamic
from truefront.exact.problems.dynamic_allocation import sequencing
from truefront.exact.problems.dynamic_allocation import tree as dynamic_tree
from truefront.exact.problems.dynamic_allocation.arrays import NOWHERE
from truefront.exact.problems.shops.arrays import INFEASIBLE, UNDECIDED, WEIGHT
from truefront.exact.problems.shops.routes import remove_costly_options
from truefront.exact.problems.shops.staircase import weights


def odd_shop(problem, seed, parts, operations, machines=3, options=3):
    """Moves that differ by direction and obey no triangle rule, scarce tools, and tight limits."""
    rng = random.Random(seed)
    sizes = {"parts": parts, "operations": operations, "machines": machines}
    shop = truefront.generate(
        problem, seed=seed, tools=rng.randint(2, 4), tightness=rng.random() / 2, **sizes
    ).to_dict()
    each = len(shop["options"]) // (parts * operations)
    shop["options"] = [
        option
        for first in range(0, len(shop["options"]), each)
        for option in rng.sample(shop["options"][first : first + each], min(each, options))
    ]
    legs = list(product([machine["id"] for machine in shop["machines"]], repeat=2))
    for tool in shop["tools"]:
        tool["life"] = rng.choice([None, None, 250, 400])
    for machine in shop["machines"]:
        machine["magazine_slots"] = rng.choice([None, 2, 2, 3])
        machine["available_time"] = rng.choice([None, 300, 500])
        machine["setup_cost"] = rng.choice([0, 40, 200])
    if problem == "allocation":
        shop["moves"] = [{"from": a, "to": b, "cost": rng.randint(0, 6)} for a, b in legs]
        for tool in shop["tools"]:
            tool["copies"] = rng.choice([1, 1, 2])
    else:
        shop["moves"] = [
            {"from": a, "to": b, "part_time": rng.randint(0, 4), "tool_time": rng.randint(0, 60)}
            for a, b in legs
            if a != b
        ]
        shop["idle_weight"] = rng.choice([0, 0.25, 0.5, 0.9, 1])
        shop["agv_time"] = rng.choice([None, None, 30 * parts, 60 * parts])
    return truefront.read(shop)


def random_node(engine, rng):
    """The root of all machines less some options, at random multipliers."""
    members = np.ones(len(engine.instance.machines), bool)
    tree = engine.tree_for(2 ** len(members) - 1, engine.tree.boxes, 0)
    tree.masks[:] = tree.root
    for r in rng.integers(len(engine.shop.tool), size=rng.integers(5)):
        tree.masks[r] &= ~(1 << rng.integers(len(members)))
    size, rows = rng.choice([0.01, 1, 10]), len(engine.shop.tool)
    tree.multipliers[:rows, : len(members)] = size * rng.random((rows, len(members)))
    tree.multipliers[rows:, : len(members)] = (
        size / 100 * rng.random(len(tree.multipliers[rows:]))[:, None]
    )
    tree.scalars[:] = (
        size / 100 * rng.random(len(tree.scalars)) * rng.integers(2, size=len(tree.scalars))
    )
    tree.reach[WEIGHT] = rng.choice([0, 1, rng.random(), rng.random()])
    return tree


def plans_in_lanes(engine):
    """Each feasible solution's x without set-up, its y, and the bit that it needs of each mask."""
    shop, ledger, plans = engine.instance, Ledger(engine.instance), []
    machine = {m.id: i for i, m in enumerate(shop.machines)}
    for rows in solutions(shop):
        if (evaluation := shop.evaluate(rows)).feasible:
            keys = [tuple(r[c] for c in ("part", "operation", "machine", "tool")) for r in rows]
            options = [engine.order.index(shop.option_index[key]) for key in keys]
            needs = {r: 1 << m for r, m in np.argwhere(np.isin(engine.layout.option, options))}
            if shop.problem == "dynamic_allocation":
                home = {row["tool"]: 1 << machine[row["home"]] for row in rows}
                for t, tool in enumerate(shop.tools, len(engine.shop.tool)):
                    needs[t] = home.get(tool.id, NOWHERE)
            y = ledger.in_steps(evaluation.objectives.values())[-1]
            plans.append((shop.arrays.cost[options].sum(), y, needs))
    return plans


def inside(plans, tree):
    return [plan for plan in plans if all(tree.masks[i] & bit for i, bit in plan[2].items())]


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("problem", ["allocation", "dynamic_allocation"])
def test_no_rule_loses_a_plan_that_is_within_its_slack(problem, seed):
    is_static, rng = problem == "allocation", np.random.default_rng(seed)
    engine = (allocation if is_static else dynamic).Engine(
        odd_shop(problem, seed, 2, 2 + is_static)
    )
    shop, s, plans = engine.shop, engine.workings, plans_in_lanes(engine)
    rules = (allocation_tree if is_static else dynamic_tree).RULES
    for _ in range(12):
        tree = random_node(engine, rng)
        before = inside(plans, tree)
        state = rules.propagate(shop, tree, s)
        assert before == ([] if state == INFEASIBLE else inside(plans, tree))
        if state != UNDECIDED or not before:
            continue
        if not is_static:
            tree.multipliers[: len(shop.tool)] *= rng.choice([-1, 1, 1], (len(shop.tool), 1))
        rules.drop_settled_multipliers(shop, tree, s)
        with np.errstate(invalid="ignore"):
            bound = rules.relax(shop, tree, s)
            a, b = weights(tree, tree.reach[WEIGHT])
            values = [a * x + b * y for x, y, _ in before]
            assert bound <= min(values)
            most = sorted(values)[rng.integers(min(4, len(values)))]
            rules.charge_for_tools(shop, tree, s, most - bound)
            remove_costly_options(tree.routes, tree.masks, most - bound, shop.rounding)
        wanted = [plan for plan, value in zip(before, values, strict=True) if value <= most]
        assert inside(wanted, tree) == wanted


def shortest_by_enumeration(plan, part):
    best = np.inf
    for order in set(permutations(part)):
        waiting = {p: iter([i for i, own in enumerate(part) if own == p]) for p in part}
        free, end = {}, {}
        for i in (next(waiting[p]) for p in order):
            held = ("machine", plan.machine[i]), ("tool", plan.tool[i])
            ready = end[i - 1] + plan.gap[i] if plan.gap[i] >= 0 else 0
            end[i] = max(ready, *(free.get(what, 0) for what in held)) + plan.length[i]
            free |= dict.fromkeys(held, end[i])
        best = min(best, max(end.values()))
    return best


@pytest.mark.parametrize("seed", range(40))
def test_sequencing_finds_the_shortest_schedule(seed):
    rng = np.random.default_rng(seed)
    part = sorted(rng.integers(4, size=6).tolist())
    plan = sequencing.new_schedule(len(part), 4)
    plan.machine[:], plan.tool[:] = rng.integers(3, size=6), rng.integers(4, size=6)
    plan.length[:] = rng.choice([0, 1, 2, 3, 5, 9], 6)
    plan.gap[:] = np.where(np.diff(part, prepend=-1) == 0, rng.integers(3, size=6), -1)
    shortest = shortest_by_enumeration(plan, part)
    for deadline in (shortest, 100):
        sequencing.stack_root(plan)
        while plan.counters[sequencing.WAITING]:
            if (makespan := sequencing.visit_next(plan, deadline)) >= 0:
                deadline = makespan - 1
        assert deadline == shortest - 1


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("problem", ["allocation", "dynamic_allocation"])
def test_fronts_and_single_points_of_odd_shops(problem, seed):
    shop = odd_shop(problem, seed, 2, 3 if problem == "allocation" else 2)
    vectors = sorted(feasible_points(shop))
    front = [v for v in vectors if not any(u != v and np.less_equal(u, v).all() for u in vectors)]
    assert truefront.front(shop, solver="direct").vectors == front
    last = truefront.solve(shop, shop.objectives[::-1], solver="direct")
    assert last.vectors == sorted(front, key=lambda v: v[::-1])[:1]


@pytest.mark.parametrize("seed", range(10))
def test_moving_tools_agree_with_cpsat(seed):
    shop = odd_shop("dynamic_allocation", seed, 3, 2, options=4)
    ours = truefront.front(shop, solver="direct", threads=1 + seed % 3)
    assert ours.vectors == truefront.front(shop, solver="cpsat", threads=1).vectors


@pytest.mark.parametrize("seed", [62, 579, 627])
def test_what_is_proved_for_a_weighted_sum_holds_no_point(seed):
    """In these shops a better point moves a part of the goal's level line outwards."""
    rng, machines = random.Random(seed), ["M0", "M1", "M2"]
    same = {"part": "P", "tool": "T", "time": 1}
    shop = truefront.Allocation(
        machines=[{"id": m, "setup_cost": 0} for m in machines],
        tools=[{"id": "T", "copies": 3}],
        parts=[{"id": "P", "batch": 1}],
        options=[
            same | {"operation": i, "machine": m, "cost": rng.randint(20, 60)}
            for i, m in product(range(4 + seed % 4), machines)
        ],
        moves=[
            {"from": a, "to": b, "cost": rng.randint(1, 40)} for a, b in product(machines, machines)
        ],
    )
    best = truefront.solve(shop, weights={"machining_cost": 1, "handling_cost": 1}, solver="direct")
    resumed = truefront.front(shop, start=best, solver="direct")
    assert (resumed.status, resumed.vectors) == ("complete", true_front(shop))


@pytest.mark.parametrize("machines", [9, 17])
def test_more_machines_than_one_block_of_lanes(machines):
    shop = truefront.generate("allocation", parts=1, operations=3, machines=machines).to_dict()
    for machine in shop["machines"][2:]:
        machine["setup_cost"] = 0
    expected = truefront.front(truefront.read(shop), solver="cpsat", threads=1)
    assert truefront.front(truefront.read(shop), solver="direct").vectors == expected.vectors


@pytest.mark.parametrize("problem", ["allocation", "dynamic_allocation"])
def test_solve_does_not_find_the_whole_front(problem, monkeypatch):
    shop = truefront.generate(problem, seed=1, parts=5, operations=3, machines=4)
    front = truefront.front(shop, solver="direct", threads=1)
    engine, calls = (allocation if problem == "allocation" else dynamic).Engine, []
    explore = engine.explore

    def one_node(_, shop, tree, workings, nodes):
        calls.append(1)
        return explore(shop, tree, workings, 1)

    monkeypatch.setattr(engine, "explore", one_node)
    best = truefront.solve(shop, solver="direct", threads=1)
    for_one = len(calls)
    truefront.front(shop, solver="direct", threads=1)
    assert (best.status, best.vectors) == ("optimal", front.vectors[:1])
    assert 4 * for_one < len(calls)
