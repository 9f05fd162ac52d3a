"""Small mixed programs whose fronts are made of segments, and a judge of those in fractions.

With the binaries fixed, the two continuous variables range over a polygon. Its corners are where
two limits meet, and every solution is a mixture of them. Nothing here imports the product.
"""

from fractions import Fraction
from itertools import combinations, pairwise, product

from scaled import Draw, Model

TOLERANCE = Fraction(1, 10**6)


def case(seed):
    """A program in its stored form, and segments that hold all its nondominated vectors."""
    draw, model = Draw(seed), Model("sliced")
    is_plain = draw.random() < 0.5
    sizes, values = ([1 if is_plain else draw.scale(-4, 6) for _ in range(2)] for _ in range(2))
    flags = [model.binary(f"b{i}") for i in range(draw.choice([0, 1, 2, 3, 3, 4]))]
    names = [model.variable(name, 10 * size) for name, size in zip("xy", sizes, strict=True)]
    rows = []
    for _ in range(draw.randint(2, 5)):
        terms = {n: Fraction(draw.randint(0, 6)) / s for n, s in zip(names, sizes, strict=True)}
        terms |= {flag: draw.randint(-6, 9) for flag in flags if draw.random() < 0.6}
        least = draw.randint(4, 22)
        if flags and draw.random() < 0.3:  # a row that one binary switches on
            big_m = draw.big_m(100)
            terms[draw.choice(flags)], least = -big_m, least + 8 - big_m
        rows.append((terms, least))
        model.row(terms, lower=least)
    goals = []
    for k, value in enumerate(values):
        weights = [draw.randint(3, 6), draw.randint(-2, 2)][:: 1 - 2 * k]
        terms = {n: w * value / Fraction(s) for n, w, s in zip(names, weights, sizes, strict=True)}
        goals.append(terms | {flag: draw.randint(-8, 8) * value for flag in flags})
        model.minimise(f"f{k}", goals[-1])

    segments = []
    for bits in product((0, 1), repeat=len(flags)):
        fixed = dict(zip(flags, bits, strict=True))
        limits = [(t["x"], t["y"], least - total(t, fixed)) for t, least in rows]
        limits += [(1, 0, 0), (0, 1, 0), (-1, 0, -10 * sizes[0]), (0, -1, -10 * sizes[1])]
        corners = {
            tuple(total(goal, fixed | {"x": x, "y": y}) for goal in goals)
            for x, y in polygon(limits)
        }
        segments += [(a, a) for a in corners] + list(combinations(corners, 2))
    return model.fields, segments


def total(terms, values):
    return sum(weight * values.get(name, 0) for name, weight in terms.items())


def polygon(limits):
    for (a, b, c), (d, e, f) in combinations(limits, 2):
        if determinant := Fraction(a * e - b * d):
            x, y = (c * e - b * f) / determinant, (a * f - c * d) / determinant
            if all(p * x + q * y >= r for p, q, r in limits):
                yield x, y


def reaches(segments, place):
    """Whether some place on some segment is at most this one."""
    for a, b in segments:
        first, last = 0, 1
        for start, end, limit in zip(a, b, place, strict=True):
            if start > limit and end > limit:
                break
            if start > limit:
                first = max(first, Fraction(start - limit) / (start - end))
            elif end > limit:
                last = min(last, Fraction(limit - start) / (end - start))
        else:
            if first <= last:
                return True
    return False


def moved(place, *signs):
    return tuple(
        v + sign * max(TOLERANCE * abs(v), Fraction(1, 10**9))
        for v, sign in zip(place, signs, strict=True)
    )


def along(a, b, shares=(Fraction(1, 97), Fraction(1, 3), Fraction(5, 8), Fraction(96, 97))):
    return [tuple(p + share * (q - p) for p, q in zip(a, b, strict=True)) for share in shares]


def false_claims(result, truth):
    vectors = result.vectors
    lines = [(vectors[a], vectors[b]) for a, b in result.segments]
    inner = [place for line in lines for place in along(*line)]
    for place in (*vectors, *inner):
        if not reaches(truth, moved(place, 1, 1)):
            yield f"{place} cannot be reached"
    # A place moved by a hair the other way allows for the rounding of its own digits.
    hair = -Fraction(1, 10**8)
    for place in (*(p.vector for p in result.points if p.proven), *inner):
        if reaches(truth, moved(place, -1, hair)) or reaches(truth, moved(place, hair, -1)):
            yield f"{place} is dominated"
    for point in result.points:
        others = [(v, v) for v in vectors if v != point.vector]
        if point.open and not reaches(others, moved(point.vector, 1, 1)):
            yield f"{point.vector} is open, and nothing dominates it"
    closed = [p.vector for p in result.points if not p.open]
    if any(a[0] >= b[0] or a[1] <= b[1] for a, b in pairwise(closed)):
        yield "one closed point equals or beats another"
    if result.status in ("complete", "infeasible"):
        held = lines + [(v, v) for v in closed]
        for place in {p for a, b in truth for p in (a, *along(a, b))}:
            if not reaches(held, moved(place, 1, 1)):
                yield f"{place} is missing"
