"""Pictures. Each function draws on the `ax` it is given, or on a new one, and returns it.

Series differ in marker, line or hatching as well as in colour, so they can be told apart in grey.
"""

from truefront.plot.figures import save
from truefront.plot.fronts import front
from truefront.plot.plans import gantt, machine_load, magazines, network
from truefront.plot.runs import attainment, convergence

__all__ = [
    "attainment",
    "convergence",
    "front",
    "gantt",
    "machine_load",
    "magazines",
    "network",
    "save",
]
