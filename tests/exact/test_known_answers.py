from pathlib import Path

import numpy as np
import pytest

import truefront
from truefront.data import reference as library
from truefront.data.instances import PAPERS

CASES = Path(__file__).parent.parent / "cases"
FRONTS = sorted([*PAPERS.glob("*.front"), *CASES.glob("*.front")])


@pytest.mark.parametrize("solver", ["auto", "highs", "cpsat"])
@pytest.mark.parametrize("path", FRONTS, ids=lambda path: path.stem)
def test_fronts_found_by_enumeration(path, solver, cli):
    outcome = cli("front", path.with_suffix(".json"), "--solver", solver, "--json")
    if (path.stem, solver) == ("costs-past-32-bits", "highs"):
        assert outcome.status == 2 and "cpsat can" in outcome.err
        return
    expected = sorted(list(map(float, line.split())) for line in path.read_text().splitlines())
    assert outcome.json["status"] == ("complete" if expected else "infeasible")
    assert [list(point["objectives"].values()) for point in outcome.json["points"]] == expected


def test_cheapest_within_fifty_days(cli):
    result = cli("solve", "moncayo2014", "--bound", "lead_time=50", "--json").json
    assert (result["status"], result["points"][0]["objectives"]) == (
        "optimal",
        {"cogs": 233285040, "lead_time": 46},
    )


def test_payoff_ideal_nadir_and_compromise():
    result = truefront.front("mahdavi2008")
    assert [point.vector for point in result.payoff.values()] == [
        (420, 750, 220),
        (480, 480, 160),
        (610, 520, 110),
    ]
    assert (list(result.ideal.values()), list(result.nadir.values())) == (
        [420, 480, 110],
        [835, 750, 220],
    )
    criterion = (np.array(result.vectors) / [420, 480, 110] - 1) ** 2
    assert result.compromise().vector == (610, 520, 110)
    assert result.compromise(power=2).vector == result.vectors[criterion.sum(axis=1).argmin()]


def test_an_infeasible_shop_names_the_operation():
    assert (
        "P2 operation 1 has no usable option" in truefront.front(CASES / "infeasible.json").reason
    )


def test_the_library_is_whole():
    from truefront.bridge.library_builder import instance_of, recipes

    entries = {entry["name"]: entry for entry in library.entries()}
    assert list(entries) == [recipe.name for recipe in recipes()]
    assert sum(path.stat().st_size for path in (PAPERS.parent / "library").iterdir()) < 5e6
    for recipe in recipes():
        stored, instance = truefront.reference(recipe.name), truefront.read(recipe.name)
        assert (
            instance.hash
            == instance_of(recipe).hash
            == entries[recipe.name]["instance_hash"]
            == stored.instance.hash
        )
        assert not stored.edited and len(stored.points) == entries[recipe.name]["points"]
        for point in stored.points[::10]:
            evaluation = truefront.evaluate(instance, point)
            assert evaluation.feasible and evaluation.objectives == point.objectives


def test_the_library_rebuilds_and_lists(cli, tmp_path):
    assert "direct, confirmed by cpsat" in cli("library", "--rebuild", "new", "allocation-02").out
    assert (tmp_path / "new/allocation-02.json").read_text() == (
        PAPERS.parent / "library/allocation-02.json"
    ).read_text()
    assert "dynamic-10" in cli("library").out
    assert cli("library", "chain-03", "-o", "stored.json").status == 0
    assert cli("audit", "chain-03", "stored.json").out.startswith("confirmed")
