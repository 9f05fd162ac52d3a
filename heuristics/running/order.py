"""What a caller asks of a method."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from truefront.heuristics.catalogue import Variant
from truefront.heuristics.running.parameters import Setting
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.instance import Instance
from truefront.models.core.result import Point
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
