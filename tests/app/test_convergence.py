"""The picture of a search's progress."""

import pytest
from knapsacks import knapsack
from matplotlib.figure import Figure

import truefront
from truefront import plot


def test_convergence_reaches_one_when_objectives_are_maximised():
    run = truefront.search(knapsack(8, 2), evaluations=6)
    curve = plot.convergence(run, ax=Figure().add_subplot()).lines[0].get_ydata()
    assert curve[-1] == pytest.approx(1) and max(curve) == pytest.approx(1)
