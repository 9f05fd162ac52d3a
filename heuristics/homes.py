"""What the heuristics may know of a problem. Its package in `heuristics/problems` has a `HOME`.

Importing one loads no solver and no compiler.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from truefront.heuristics.running.stopping import Stop
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.registry import HOMES
from truefront.support.clock import load

if TYPE_CHECKING:
    from truefront.heuristics.problems.generic import Encoding

# The numbers of a solution's rows, in the order in which a general solver gets to decide them anew.
Neighbourhood = Callable[[Rows, np.random.Generator], np.ndarray]
# One iteration on the archive. It yields the work of each slice, counted in units of about a second.
Operator = Callable[[], Iterator[float]]


@dataclass(frozen=True)
class Home:
    """Parts that need the compiler are imported only when they are called for."""

    encoding: Callable[[], "Encoding"]
    # The columns that tell a solution's rows apart. In the formulation, the index of each variable
    # `x` (a choice) and `start` begins with those of the row that it decides.
    key: tuple[str, ...]
    neighbourhoods: tuple[Neighbourhood, ...]
    # The tuned method that runs inside `lns`, and the work of its evaluations.
    method: str
    seconds_a_gene: float
    # A solver's model is dear to build, so it joins `lns` only once the rest have found nothing for
    # this much work for each decision.
    head_start: float
    # For a `Search`, the operators of `lns` that need no solver, each with its claim on the work.
    operators: Callable[[Any, np.random.Generator], Mapping[Operator, float]] | None
    # How long to search before a proof. None where the exact engines are sooner done by themselves.
    warm_up: Callable[[Any], Stop | None]


def home_of(instance: Instance) -> Home | None:
    """A program has none, since nothing is known of its structure."""
    package = HOMES[instance.problem].heuristics
    return None if package is None else load(package).HOME
