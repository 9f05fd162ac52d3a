"""A decision is an operation's machine, and its place in that machine's queue."""

from typing import TYPE_CHECKING

from truefront.heuristics.homes import Home
from truefront.heuristics.problems.neighbourhoods import by_column, time_window

if TYPE_CHECKING:
    from truefront.heuristics.problems.generic import Encoding


def _encoding() -> "Encoding":
    from truefront.heuristics.problems.flexible_job_shop.encoding import ENCODING

    return ENCODING


HOME = Home(
    encoding=_encoding,
    key=("job", "operation"),
    neighbourhoods=(time_window, by_column("job"), by_column("machine")),
    method="smosa",
    seconds_a_gene=5e-9,
    head_start=2e-4,
    operators=None,
    warm_up=lambda _: None,
)
