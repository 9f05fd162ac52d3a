"""The loop: moves take turns at one archive, and each is rewarded by what it adds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from truefront.bridge.lns import problems
from truefront.bridge.lns.learning import Learner, Move, gain
from truefront.bridge.lns.pools import EncodedPool, PointPool, Pool
from truefront.bridge.lns.solving import SubSolves
from truefront.heuristics.catalogue import ENCODED, Variant, find_variant
from truefront.heuristics.running.driver import drive
from truefront.heuristics.running.parameters import Setting, settle
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.instance import Instance
from truefront.models.core.result import Point, Result
from truefront.support.clock import Clock, OnProgress, load
from truefront.support.versions import versions

_SECONDS_AN_EVALUATION, _SECONDS_A_GENE = 5e-7, 2e-8
_LONGEST_TURN = 0.03


def run_lns(
    instance: Instance,
    variant: Variant,
    parameters: Mapping[str, Setting],
    seed: int,
    stop: Stop,
    clock: Clock,
    start: Sequence[Point] = (),
    progress: OnProgress = None,
) -> Result:
    search = NeighbourhoodSearch(instance, parameters, seed, stop, clock)
    result = drive(search.pool, search.slices, variant, clock, start, progress)
    used = versions("highspy", "ortools", "numba", "numpy")
    return replace(result, versions=used, tolerance=instance.tolerance)


class NeighbourhoodSearch:
    def __init__(
        self,
        instance: Instance,
        parameters: Mapping[str, Setting],
        seed: int,
        stop: Stop,
        clock: Clock,
    ) -> None:
        is_encoded = instance.problem in ENCODED
        self.pool: Pool = (
            EncodedPool(instance, seed, stop) if is_encoded else PointPool(instance, stop)
        )
        self.wishes: list[problems.Wish] = []
        draws, problem = np.random.default_rng(seed), problems.about(instance)
        self._sub_solves = SubSolves(
            self.pool, draws, clock, float(parameters["work"]), self.wishes
        )
        moves: list[Move] = []
        if isinstance(self.pool, EncodedPool) and parameters["heuristic"]:
            moves.append(_heuristic_move(self.pool, float(parameters["heuristic"])))
        own = (
            problem.own_moves(self.pool, draws, self.wishes)
            if hasattr(problem, "own_moves")
            else []
        )
        # Building a solver's model takes a while, which quick moves of the problem's own spare us.
        waits = 0.05 * self.pool.decisions if own and isinstance(self.pool, EncodedPool) else 0.0
        moves += own + self._sub_solves.moves(problem.neighbourhoods(instance), 1.0, waits)
        self.learner = Learner(moves)
        self.slices = self._take_turns()

    def _take_turns(self) -> Iterator[None]:
        pool, learner = self.pool, self.learner
        while not self._sub_solves.is_exhausted:
            move, before, last_change, work = learner.choose(), pool.table(), pool.last_change, 0.0
            for spent in learner.moves[move].turn():
                work += spent
                yield
            gained = gain(before, pool.table()) if pool.last_change != last_change else 0.0
            learner.learn(move, gained, work)


def _heuristic_move(pool: EncodedPool, claim: float) -> Move:
    """The problem's tuned heuristic, which goes on at each turn from where it was."""
    variant = find_variant(None, "tuned", pool.instance.problem)
    module = load(f"truefront.heuristics.{variant.module}")
    slices = module.run(pool, **settle(variant.parameters, {}))
    cost = _SECONDS_AN_EVALUATION + _SECONDS_A_GENE * pool.genes

    def turn() -> Iterator[float]:
        # Early turns are short, so that a small budget still reaches the other moves.
        until = pool.evaluations + 1 + min(20 + pool.evaluations // 2, _LONGEST_TURN // cost)
        while (counted := pool.evaluations) < until and not pool.stopped_by:
            next(slices)
            yield cost * (pool.evaluations - counted)

    return Move(variant.method, turn, claim)
