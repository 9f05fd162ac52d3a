"""Random tiny instances, and their fronts by enumeration. Nothing here calls an engine."""

from decimal import Decimal
from fractions import Fraction
from itertools import combinations, permutations, product

import pyomo.environ as pyo
from hypothesis import strategies as st

import truefront
from truefront.models.flexible_job_shop.instance import FlexibleJobShop


def decimals(*texts):
    return st.sampled_from([Decimal(text) for text in texts])


amounts = decimals("1", "2", "3", "5", "8", "0", "0.1", "0.2", "0.3", "2.5")
batches = decimals("1", "2", "3", "0.5", "0")
limits = st.none() | st.none() | decimals("20", "8", "5", "3", "0.3", "0")
slot_limits = st.none() | st.none() | st.integers(0, 3)


@st.composite
def _shop(draw, most_operations, most_options):
    machines = [f"M{i}" for i in range(draw(st.integers(1, 3)))]
    tools = [f"T{i}" for i in range(draw(st.integers(1, 3)))]
    pairs = st.lists(
        st.sampled_from(list(product(machines, tools))),
        min_size=1,
        max_size=most_options,
        unique=True,
    )
    owners = sorted(draw(st.lists(st.sampled_from("ABC"), min_size=1, max_size=most_operations)))
    options = [
        {
            "part": part,
            "operation": 10 * number,
            "machine": m,
            "tool": t,
            "time": draw(amounts),
            "cost": draw(amounts),
        }
        for number, part in enumerate(owners)
        for m, t in draw(pairs)
    ]
    legs = list(combinations(machines, 2))
    legs += [leg for leg in product(machines, repeat=2) if leg not in legs and draw(st.booleans())]
    return {
        "machines": [
            {
                "id": m,
                "setup_cost": draw(amounts),
                "available_time": draw(limits),
                "magazine_slots": draw(slot_limits),
            }
            for m in machines
        ],
        "tools": [
            {"id": t, "life": draw(limits), "slots": draw(decimals("1", "2", "0", "0.5"))}
            for t in tools
        ],
        "parts": [{"id": part, "batch": draw(batches)} for part in sorted(set(owners))],
        "options": draw(st.permutations(options)),
        "moves": [{"from": a, "to": b} for a, b in legs] if draw(st.integers(0, 5)) else [],
    }


@st.composite
def allocations(draw):
    shop = draw(_shop(5, 4))
    for tool in shop["tools"]:
        tool["copies"] = draw(st.sampled_from([1, 1, 2, 2, 3, 0]))
    for move in shop["moves"]:
        move["cost"] = draw(amounts)
    return truefront.Allocation(**shop)


@st.composite
def dynamic_allocations(draw):
    shop = draw(_shop(3, 3))
    for machine in shop["machines"]:
        machine["setup_time"] = draw(amounts)
    for move in shop["moves"]:
        move.update(part_time=draw(amounts), tool_time=draw(amounts))
    weight = draw(decimals("0.5", "0", "1", "0.9", "0.25"))
    return truefront.DynamicAllocation(idle_weight=weight, agv_time=draw(limits), **shop)


@st.composite
def supply_chains(draw):
    stages = draw(st.permutations([f"S{i}" for i in range(draw(st.integers(1, 7)))]))
    return truefront.SupplyChain(
        period=draw(decimals("1", "360", "0.5", "0")),
        stages=[{"id": stage, "demand": draw(batches)} for stage in sorted(stages)],
        options=[
            {"stage": stage, "option": option, "time": draw(amounts), "cost": draw(amounts)}
            for stage in stages
            for option in range(draw(st.integers(1, 3)))
        ],
        links=[
            {"from": a, "to": b, "quantity": draw(batches)}
            for a, b in combinations(stages, 2)
            if draw(st.booleans())
        ],
    )


@st.composite
def job_tools(draw):
    jobs = sorted(draw(st.lists(st.sampled_from("ABCD"), min_size=1, max_size=6)))
    rows = [
        {
            "job": job,
            "operation": number,
            "tool": draw(st.sampled_from("xyz")),
            "time": draw(amounts),
        }
        for number, job in enumerate(jobs)
    ]
    return truefront.JobTool(
        work_centres=draw(st.integers(1, 3)), operations=draw(st.permutations(rows))
    )


@st.composite
def flexible_job_shops(draw):
    jobs = sorted(draw(st.lists(st.sampled_from("ABC"), min_size=1, max_size=5)))
    machines = st.lists(st.sampled_from("xyz"), min_size=1, max_size=2, unique=True)
    options = [
        {"job": job, "operation": 10 * number, "machine": machine, "time": draw(amounts)}
        for number, job in enumerate(jobs)
        for machine in draw(machines)
    ]
    return FlexibleJobShop(options=draw(st.permutations(options)))


@st.composite
def programs(draw):
    weights = decimals("1", "-1", "2", "-3", "0", "5", "0.1", "-0.25").map(float)
    model = pyo.ConcreteModel()
    ranges = [
        sorted(draw(st.tuples(st.integers(-2, 2), st.integers(-1, 3))))
        for _ in range(draw(st.integers(1, 4)))
    ]
    model.x = pyo.Var(range(len(ranges)), within=pyo.Integers, bounds=lambda _, j: ranges[j])

    def expression():
        return sum(draw(weights) * variable for variable in model.x.values())

    model.rows = pyo.ConstraintList()
    for _ in range(draw(st.integers(0, 3))):
        side, body = draw(weights), expression()
        model.rows.add(
            draw(st.sampled_from([(None, body, side), (side, body, None), (side - 1, body, side)]))
        )
    model.goals = pyo.ObjectiveList()
    for _ in range(draw(st.integers(1, 4))):
        model.goals.add(
            expr=expression() + draw(weights),
            sense=draw(st.sampled_from([pyo.minimize, pyo.maximize])),
        )
    return truefront.read(model)


PROBLEMS = {
    "allocation": allocations(),
    "supply_chain": supply_chains(),
    "job_tool": job_tools(),
    "dynamic_allocation": dynamic_allocations(),
    "flexible_job_shop": flexible_job_shops(),
    "program": programs(),
}


def _orders(keys):
    """Every order of (owner, operation) keys that keeps each owner's operations in theirs."""
    for owners in set(permutations(owner for owner, _ in keys)):
        waiting = {owner: iter(sorted(key for key in keys if key[0] == owner)) for owner in owners}
        yield [next(waiting[owner]) for owner in owners]


def _choices(shop):
    for indices in product(*shop.operations.values()):
        yield [shop.options[index] for index in indices]


def _allocation_solutions(shop):
    for options in _choices(shop):
        yield [option._asdict() for option in options]


def _dynamic_solutions(shop):
    setup_time = {machine.id: machine.setup_time for machine in shop.machines}
    for options in _choices(shop):
        chosen = {option[:2]: option for option in options}
        places = {o.tool: {p.machine for p in options if p.tool == o.tool} for o in options}
        for homes, order in product(product(*places.values()), _orders(list(chosen))):
            home, free, last, rows = dict(zip(places, homes, strict=True)), {}, {}, []
            for option in map(chosen.get, order):
                end, origin = last.get(option.part, (0, option.machine))
                start = max(
                    free.get(option.machine, 0),
                    free.get(option.tool, 0),
                    end + shop.part_time(origin, option.machine),
                )
                end = (
                    start
                    + shop.tool_time(home[option.tool], option.machine)
                    + setup_time[option.machine]
                )
                end += shop.batch[option.part] * option.time
                free[option.machine] = free[option.tool] = end
                last[option.part] = end, option.machine
                rows.append(option._asdict() | {"home": home[option.tool], "start": start})
            yield rows


def _chain_solutions(chain):
    for indices in product(*chain.options_of):
        yield [chain.options[index]._asdict() for index in indices]


def _job_tool_solutions(shop):
    """A job takes the centre that has been free longest, if one is free at that point of the order."""
    operations = {operation[:2]: operation for operation in shop.operations}
    for order in _orders(list(operations)):
        idle = [(0, centre) for centre in range(1, shop.work_centres + 1)]
        busy, free, rows = {}, {}, []
        for job, number, tool, time in map(operations.get, order):
            if job not in busy and not idle:
                break
            ready, centre = busy.pop(job) if job in busy else idle.pop(idle.index(min(idle)))
            start = max(ready, free.get(tool, 0))
            free[tool] = start + time
            rows.append({"job": job, "operation": number, "work_centre": centre, "start": start})
            if number == shop.jobs[job][-1].operation:
                idle.append((start + time, centre))
            else:
                busy[job] = start + time, centre
        else:
            yield rows


def _flexible_solutions(shop):
    options = {}
    for option in shop.options:
        options.setdefault(option[:2], []).append(option)
    for chosen, order in product(product(*options.values()), _orders(list(options))):
        option_of, free, rows = dict(zip(options, chosen, strict=True)), {}, []
        for job, number, machine, time in map(option_of.get, order):
            start = max(free.get(job, 0), free.get(machine, 0))
            free[job] = free[machine] = start + time
            rows.append({"job": job, "operation": number, "machine": machine, "start": start})
        yield rows


def _program_solutions(program):
    for values in product(*(range(v.lower, v.upper + 1) for v in program.variables)):
        yield [
            {"variable": v.name, "value": value}
            for v, value in zip(program.variables, values, strict=True)
        ]


_SOLUTIONS = {
    "allocation": _allocation_solutions,
    "dynamic_allocation": _dynamic_solutions,
    "supply_chain": _chain_solutions,
    "job_tool": _job_tool_solutions,
    "flexible_job_shop": _flexible_solutions,
    "program": _program_solutions,
}


def solutions(instance):
    """Every solution worth trying, whether or not it keeps the limits."""
    return list(_SOLUTIONS[instance.problem](instance))


def feasible_points(instance):
    """A solution for each vector that any solution has."""
    every = solutions(instance)
    evaluations = zip(instance.evaluate_all(every), every, strict=True)
    return {tuple(e.objectives.values()): rows for e, rows in evaluations if e.feasible}


def signed(instance, vector):
    return tuple(Fraction(sign * value) for sign, value in zip(instance.signs, vector, strict=True))


def pareto(instance, vectors):
    kept = []
    for vector in sorted(vectors, key=lambda v: signed(instance, v)):
        own = signed(instance, vector)
        if not any(
            all(a <= b for a, b in zip(signed(instance, k), own, strict=True)) for k in kept
        ):
            kept.append(vector)
    return kept


def true_front(instance):
    return pareto(instance, feasible_points(instance))
