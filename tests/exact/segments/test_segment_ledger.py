"""The parts on which a claim about segments rests, each against its own promise."""

import random
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
import sliced

import truefront
from truefront.exact.segments import ledger
from truefront.exact.segments.engine import SegmentEngine
from truefront.exact.segments.envelope import Envelope, Vertex
from truefront.exact.segments.geometry import FAR, ONE, to_place
from truefront.exact.segments.proofs import Proofs

CASE = Path(__file__).parents[2] / "cases" / "segments" / "break-even.lp"


@pytest.mark.parametrize("seed", range(20))
def test_an_envelope_is_exactly_the_nondominated_part(seed):
    draw, envelope = random.Random(seed), Envelope()
    lines = [[to_place(draw.choices(range(-6, 7), k=2)) for _ in "ab"] for _ in range(8)]
    for line in lines:
        envelope.add(*(Vertex(place, None, b"") for place in line))
    kept = [piece.line for piece in envelope.pieces]
    assert all(a[1][0] <= b[0][0] and a[1][1] >= b[0][1] for a, b in pairwise(kept))
    assert all(sliced.reaches(kept, p) for line in lines for p in (*line, *sliced.along(*line)))
    for x, y in (place for line in kept for place in sliced.along(*line)):
        assert sliced.reaches(lines, (x, y))
        assert not sliced.reaches(lines, (x - 1, y)) and not sliced.reaches(lines, (x, y - 1))


def test_proofs_leave_exactly_what_none_of_them_holds():
    proofs, line = Proofs((FAR, FAR)), (to_place((0, 9)), to_place((9, 0)))
    proofs.add((3, 9))
    proofs.add((9, 9), (0.25, 1), 4)
    rest = to_place((3, 6)), (Fraction(20 * ONE, 3), Fraction(7 * ONE, 3))
    assert proofs.unproved(line) == [rest]
    proofs.add((7, 7), (0.5, 0.5), 4.5)
    assert proofs.unproved(line) == []


@pytest.mark.parametrize("lost", range(4))
def test_an_outline_that_loses_a_piece_is_not_complete(lost, monkeypatch):
    outline = ledger.outline

    def forgetful(pieces):
        chains = outline(pieces)
        return chains[:lost] + chains[lost + 1 :] if len(chains) == 4 else chains

    monkeypatch.setattr(ledger, "outline", forgetful)
    assert truefront.front(CASE, threads=1).status == "partial"


def test_a_bound_that_a_solution_contradicts_voids_every_proof(monkeypatch):
    step = SegmentEngine.step

    def boastful(engine, task, budget):
        done = step(engine, task, budget)
        done.notes.proofs[:] = [(limits, w, least + 50) for limits, w, least in done.notes.proofs]
        return done

    monkeypatch.setattr(SegmentEngine, "step", boastful)
    result = truefront.front(CASE, threads=1)
    assert (result.status, result.stopped_by, result.segments) == ("partial", "error", ())
    assert not any(point.proven for point in result.points)
