"""What a caller asks of a method, and what it gets back."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from truefront.heuristics.catalogue import Variant, find_variant
from truefront.heuristics.running.parameters import Setting, settle
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.point import Point
from truefront.support.clock import Clock, OnProgress


class Order(NamedTuple):
    """One run. `parameters` has a value for each of the variant's."""

    instance: Instance
    variant: Variant
    parameters: Mapping[str, Setting]
    stop: Stop
    clock: Clock
    seed: int = 0
    start: Sequence[Point] = ()
    progress: OnProgress = None


def tuned(instance: Instance, method: str, stop: Stop, clock: Clock) -> Order:
    variant = find_variant(method, "tuned", instance.problem)
    return Order(instance, variant, settle(variant.parameters, {}), stop, clock)


def evaluated(instance: Instance, solutions: Sequence[Rows]) -> list[Point]:
    """The kernels' scores are never shown: only what the evaluator passes comes back."""
    return [
        Point(evaluation.objectives, rows)
        for rows, evaluation in zip(solutions, instance.evaluate_all(solutions), strict=True)
        if evaluation.objectives is not None and evaluation.feasible
    ]
