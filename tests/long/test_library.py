"""The reference library, proved again by today's engines from the instances alone."""

import pytest

import truefront
from truefront.data.reference import entries

PROVED = [entry["name"] for entry in entries() if entry["status"] == "complete"]
OPEN = [entry["name"] for entry in entries() if entry["status"] != "complete"]


@pytest.mark.parametrize("name", PROVED)
def test_a_stored_front_is_proved_again(name):
    stored = truefront.reference(name)
    # Finding a hard schedule is luck, and may take hours. What the library claims is that none is
    # better, so that search starts from the stored solution, and from none of its proofs.
    is_a_schedule = len(stored.objectives) == 1 and stored.seconds > 1
    start = [point.rows for point in stored.points] if is_a_schedule else None
    again = truefront.front(name, start=start, threads=2)
    assert (again.status, again.vectors) == ("complete", stored.vectors)


@pytest.mark.parametrize("name", OPEN)
def test_what_is_known_of_an_open_entry_holds(name):
    stored = truefront.reference(name)
    for point in stored.points:
        evaluation = truefront.evaluate(name, point)
        assert evaluation.feasible and evaluation.objectives == point.objectives
    again = truefront.front(name, time_limit=5, threads=2)
    for found, proved in ((again, stored), (stored, again)):
        for vector in found.vectors:
            assert any(
                all(low is None or low <= value for low, value in zip(corner, vector, strict=True))
                for corner in proved.lower_bounds
            )
