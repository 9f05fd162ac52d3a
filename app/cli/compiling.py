"""Compiling ahead of use. Small instances are solved in every way, so no list of kernels is kept."""

import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import chain
from typing import TYPE_CHECKING, Annotated

from typer import Option

import truefront

if TYPE_CHECKING:
    from truefront import Instance
    from truefront.bridge.campaign.records import Definition, Record

# A shop's engine is compiled for 8, 16 or 32 machines, and for single or double precision.
_MACHINES = (2, 9, 17)
_COST_BEYOND_SINGLE_PRECISION = 10**8 + 1
_AS_A_METHOD: "Definition" = {
    "callable": f"{__name__}:use_every_kernel",
    "parameters": {},
    "time_limit": None,
}


def compile_kernels(
    quick: Annotated[
        bool, Option("--quick", help="Leave out shops with over 8 machines or very large costs.")
    ] = False,
) -> None:
    """Compile every engine and heuristic now, for a container image, a cluster or a classroom."""
    from truefront.bridge.campaign.pools import run_locally
    from truefront.bridge.campaign.sandbox import Task
    from truefront.cli.console import say
    from truefront.data.instances import json_text
    from truefront.support.cores import thread_count

    def finish(task: Task, record: "Record") -> None:
        if record["status"] == "crashed":
            raise RuntimeError(f"compiling for {task.key}: {record['message']}")
        say(f"{task.key}: ready after {record['seconds']:.0f} s")

    say(f"Compiling what is missing: at most about {4 if quick else 8} minutes of one core.")
    # As runs of a campaign, whose processes cannot outlive the command.
    tasks = (
        Task(instance.name, json_text(instance), _AS_A_METHOD, 0, ".", {}, None)
        for instance in chain(samples(), [] if quick else further_shops())
    )
    run_locally(tasks, finish, thread_count(None))


def samples() -> Iterator["Instance"]:
    from truefront.models.program.instance import Constraint, Objective, Program, Variable
    from truefront.models.registry import PROBLEMS

    yield from map(truefront.generate, PROBLEMS)
    yield truefront.generate("job_tool", jobs=3, spares=1)
    yield truefront.generate("supply_chain", shape="shared")  # a tree needs no kernel
    yield Program(
        "knapsack",
        [Variable(f"x{j}", 0, 1, True) for j in range(6)],
        [Constraint("room", {j: j + 2 for j in range(6)}, None, 12)],
        [Objective(f"z{k}", {j: 1 + j * k % 5 for j in range(6)}, 0, -1) for k in (2, 3)],
    )


def further_shops() -> Iterator["Instance"]:
    for machines in _MACHINES:
        sizes = {"parts": 2, "operations": 2, "machines": machines, "tools": 2}
        yield truefront.generate("dynamic_allocation", seed=0, **sizes)
        yield (shop := truefront.generate("allocation", seed=0, **sizes))
        tables = shop.to_dict()
        tables["options"][0]["cost"] = _COST_BEYOND_SINGLE_PRECISION
        yield truefront.read(tables | {"name": f"{shop.name} with large costs"})


def use_every_kernel(instance: "Instance", *_: object) -> None:
    from truefront.exact.portfolio import direct_engine
    from truefront.heuristics.catalogue import VARIANTS

    warnings.filterwarnings("error", "compiled code cannot be kept")
    if direct_engine(instance):
        truefront.front(instance, solver="direct", threads=1)
        truefront.solve(instance, solver="direct", threads=1)
    # On a program, each evaluation is a solve.
    evaluations = 10 if instance.problem == "program" else 1000
    for variant in VARIANTS:
        if instance.problem in variant.problems:
            method, preset = variant.method, variant.presets[0]
            found = truefront.search(instance, method, preset=preset, evaluations=evaluations)
            truefront.search(instance, method, preset=preset, evaluations=1, start=found)
    if find_spec("pymoo") and instance.problem != "program":
        problem = truefront.as_pymoo(instance)
        problem.evaluate(problem.xl)
