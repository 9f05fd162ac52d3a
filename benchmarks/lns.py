"""The method lns against the tuned heuristics, and on programs against a loop of weighted sums.

Every run has one core and the same time. Hypervolumes are ratios to all that a row's runs found.
"""

import argparse
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain, count

import everyday_models
import numpy as np
import program_families
from common import print_header, print_machine, print_row

import truefront
from truefront.bridge.checking.indicators import Yardstick
from truefront.exact.floating.problem import Problem
from truefront.exact.solvers.highs import Engine
from truefront.models.core.dominance import nondominated
from truefront.models.core.objectives import minimised

PLAIN = "weighted sums"


def generated(problem, **settings):
    return partial(truefront.generate, problem, **settings)


CASES = {
    "allocation, 180 operations": (
        generated("allocation", parts=30, operations=6, machines=8),
        ("smosa", "paco", "gga"),
    ),
    "allocation, 60 operations": (
        generated("allocation", parts=12, operations=5, machines=5),
        ("smosa", "paco", "gga"),
    ),
    "supply chain, 1,000 stages": (
        generated("supply_chain", stages=1000, shape="shared"),
        ("smosa", "paco"),
    ),
    "job-tool, 20 jobs with spares": (
        generated("job_tool", jobs=20, operations=6, work_centres=5, tools=5, spares=2),
        ("smosa", "aco"),
    ),
    "dynamic allocation, 60 operations": (
        generated("dynamic_allocation", parts=12, operations=5, machines=5),
        ("smosa",),
    ),
    "knapsack, 1,000 items": (partial(program_families.knapsack, 1000, 5, 3), (PLAIN,)),
    "assignment, 60 by 60": (partial(program_families.assignment, 60, 2), (PLAIN,)),
    "unit commitment, 168 hours": (partial(everyday_models.dispatch, 168, True), (PLAIN,)),
}


def weighted_sums(program, limit):
    """HiGHS on each objective and then on random weights, with 20 nodes for each solve."""
    problem, engine = Problem(program), Engine(fine=False, many_solves=False)
    engine.load(problem.matrix, problem.integer)
    goals = 1e4 * problem.goals / np.abs(problem.goals).sum(axis=1, keepdims=True)
    draws, ends_at, found = np.random.default_rng(0), time.perf_counter() + limit, []
    mixes = (draws.dirichlet(np.ones(len(goals))) for _ in count())
    for weights in chain(np.eye(len(goals)) + 0.001, mixes):
        if (left := ends_at - time.perf_counter()) <= 0:
            break
        reply = engine.solve(weights @ goals, problem.limits, left, nodes=20)
        if reply.values is not None:
            found.append(tuple(problem.scores(reply.values) * np.array(program.steps, float)))
    return found


def run(case, limit, seed, method):
    instance = truefront.read(CASES[case][0](seed=seed))
    if method == PLAIN:
        return weighted_sums(instance, limit)
    result = truefront.search(instance, method, seed=seed, time_limit=limit)
    return [tuple(map(float, minimised(instance, vector))) for vector in result.vectors]


def hypervolumes(runs):
    pooled = list(set(chain(*runs)))
    yardstick = Yardstick([pooled[i] for i in nondominated(pooled)])
    return [yardstick.hypervolume_ratio(vectors) for vectors in runs]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, nargs="+", default=[101, 102, 103])
    parser.add_argument("--cases", nargs="+", default=[""], help="parts of their names")
    options = parser.parse_args()
    print_machine()
    print_header("case", "seconds", "lns", "best of the others", "lns over that, by instance")
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for case, (_, others) in CASES.items():
            if not any(part in case for part in options.cases):
                continue
            by_seed = [
                pool.map(partial(run, case, options.seconds, seed), ("lns", *others))
                for seed in options.seeds
            ]
            table = np.array([hypervolumes(list(runs)) for runs in by_seed])
            ours, *theirs = map(statistics.median, table.T)
            print_row(
                case,
                f"{options.seconds:g}",
                f"{ours:.3f}",
                f"{max(theirs):.3f} ({others[np.argmax(theirs)]})",
                ", ".join(f"{row[0] / row[1:].max():.2f}" for row in table),
            )
