"""Small mixed programs whose fronts are made of segments, and a judge of those in fractions.

With the binaries fixed, the two continuous variables range over a polygon. Its corners are where
two limits meet, and every solution is a mixture of them. Nothing here imports the product.
"""

from fractions import Fraction
from itertools import combinations, pairwise, product

from scaled import Draw, Model, switch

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


def plants(draw, model, volume, big_m=False):
    """Two to four outputs, of which some need a plant to be opened."""
    outputs, flags = [], []
    for p in range(draw.randint(2, 4)):
        capacity = draw.choice([draw.randint(1, 10) * volume, draw.amount(volume)])
        outputs.append(model.variable(f"out{p}", capacity))
        if draw.random() < 0.7:
            flags.append(model.binary(f"on{p}"))
            switch(
                model,
                draw,
                {outputs[-1]: 1},
                flags[-1],
                draw.big_m(capacity) if big_m else capacity,
            )
    return outputs, flags


def rates(draw, names, scale):
    """Round numbers make for ties, and the others for long fractions."""
    is_round = draw.random() < 0.5
    return {n: draw.randint(1, 9) * scale if is_round else draw.amount(scale) for n in names}


def penalties(draw):
    """Dispatch, where load that is not served costs 1e4 to 1e10 a unit."""
    model, volume, price = Model("penalties"), draw.scale(0, 3), draw.scale(-1, 2)
    outputs, flags = plants(draw, model, volume)
    demand = draw.randint(4, 15) * volume
    short = model.variable("short", demand)
    model.row(dict.fromkeys([*outputs, short], 1), demand, draw.choice([demand, None]))
    cost = rates(draw, outputs, price) | rates(draw, flags, volume * price)
    goals = [
        ("cost", cost | {short: draw.scale(4, 10)}),
        ("co2", rates(draw, outputs, draw.scale(-1, 3))),
    ]
    for name, terms in goals[:: draw.choice([1, -1])]:
        model.minimise(name, terms)
    return model


def through_zero(draw, volumes=(0, 3), name="through-zero"):
    """Loss against emissions, with plants that may stay shut and sometimes one that absorbs."""
    model, volume, price = Model(name), draw.scale(*volumes), draw.scale(-1, 2)
    outputs, flags = plants(draw, model, volume)
    if draw.random() < 0.5:
        model.row(rates(draw, outputs, 1), upper=draw.randint(10, 60) * volume)
    loss = rates(draw, outputs, -price) | rates(draw, flags, draw.randint(1, 5) * volume * price)
    co2 = rates(draw, outputs, draw.scale(-2, 1))
    if draw.random() < 0.3:
        loss[outputs[0]], co2[outputs[0]] = -loss[outputs[0]], -co2[outputs[0]]
    overhead = draw.choice([0, 0, draw.randint(1, 20) * volume * price])
    for goal in [("loss", loss, overhead), ("co2", co2)][:: draw.choice([1, -1])]:
        model.minimise(*goal)
    return model


def supply(draw, model, volume, big_m=False):
    outputs, flags = plants(draw, model, volume, big_m)
    price, demand = draw.scale(-2, 3), draw.amount(volume, 2, 9)
    model.row(dict.fromkeys(outputs, 1), demand, draw.choice([demand, None]))
    rent = draw.choice([volume * price, draw.scale(0, 6)])
    co2 = rates(draw, outputs[draw.randint(0, 1) :], draw.scale(-4, 1))
    model.minimise("cost", rates(draw, outputs, price) | rates(draw, flags, rent))
    model.minimise("co2", co2)
    return outputs, co2


def large_volumes(draw):
    if draw.random() < 0.5:
        return through_zero(draw, (5, 9), "large-volumes")
    supply(draw, model := Model("large-volumes"), draw.scale(5, 9))
    return model


def far_limits(draw):
    """A cap, a bound and big Ms that no good solution comes near."""
    model = Model("far-limits")
    outputs, co2 = supply(draw, model, draw.scale(0, 4), big_m=True)
    model.row(co2, upper=draw.scale(9, 15))
    bought = model.variable("bought", draw.scale(7, 12))
    model.fields["constraints"][-2]["terms"][bought] = 1
    for goal in model.fields["objectives"]:
        goal["terms"][bought] = max(goal["terms"].get(n, 0) for n in outputs) * draw.amount(
            1, 0.2, 2
        )
    return model


FAMILIES = (penalties, through_zero, large_volumes, far_limits)


def hard_case(seed):
    """As `case`, from the families whose numbers are hardest on a front of segments."""
    fields = FAMILIES[seed % len(FAMILIES)](Draw(seed)).fields
    flags = [v["name"] for v in fields["variables"] if v["integer"]]
    segments = []
    for bits in product((0, 1), repeat=len(flags)):
        solutions = vertices(fields, dict(zip(flags, bits, strict=True)))
        goals = fields["objectives"]
        chain = lower_hull(
            {tuple(g["constant"] + total(g["terms"], s) for g in goals) for s in solutions}
        )
        segments += [(a, a) for a in chain[:1]] + list(pairwise(chain))
    return fields, segments


def vertices(fields, fixed):
    """Of a slice: some rows are tight, as many variables are basic, and the rest are at a bound."""
    ranges = {v["name"]: [v["lower"], v["upper"]] for v in fields["variables"] if not v["integer"]}
    rows = []
    for row in fields["constraints"]:
        terms = {name: weight for name, weight in row["terms"].items() if name in ranges}
        for side, sign in ((row["upper"], 1), (row["lower"], -1)):
            if side is not None:
                rows.append(
                    (
                        {n: sign * w for n, w in terms.items()},
                        sign * (side - total(row["terms"], fixed)),
                    )
                )
    for terms, most in rows:
        if len(terms) == 1 and min(terms.values()) > 0:
            [(name, weight)] = terms.items()
            ranges[name][1] = min(ranges[name][1], Fraction(most) / weight)
    rows = [(terms, most) for terms, most in rows if len(terms) > 1 or min(terms.values()) < 0]
    for size in range(len(rows) + 1):
        for tight, basic in product(combinations(rows, size), combinations(ranges, size)):
            others = [name for name in ranges if name not in basic]
            for ends in product(*(set(ranges[name]) for name in others)):
                values = dict(zip(others, ends, strict=True))
                system = [
                    [*(t.get(n, 0) for n in basic), most - total(t, values)] for t, most in tight
                ]
                if (solved := eliminate(system)) is None:
                    break
                values |= zip(basic, solved, strict=True)
                is_within = all(low <= values[n] <= high for n, (low, high) in ranges.items())
                if is_within and all(total(terms, values) <= most for terms, most in rows):
                    yield values | fixed


def eliminate(system):
    for i in range(len(system)):
        system[i:] = sorted(system[i:], key=lambda row: not row[i])
        if not (lead := system[i][i]):
            return None
        pivot = [Fraction(value) / lead for value in system[i]]
        system = [[v - row[i] * p for v, p in zip(row, pivot, strict=True)] for row in system]
        system[i] = pivot
    return [row[-1] for row in system]


def lower_hull(places):
    chain = []
    for x, y in sorted(places):
        if chain and y >= chain[-1][1]:
            continue
        while len(chain) > 1:
            (a, b), (c, d) = chain[-2:]
            if (c - a) * (y - b) > (d - b) * (x - a):
                break
            chain.pop()
        chain.append((x, y))
    return chain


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


def false_claims(result, truth, is_steep=False):
    """Inside a segment that `is_steep`, the tolerance in one objective is worth far more in the other."""
    vectors = result.vectors
    lines = [(vectors[a], vectors[b]) for a, b in result.segments]
    inner = [place for line in lines for place in along(*line)]
    for place in (*vectors, *inner):
        if not reaches(truth, moved(place, 1, 1)):
            yield f"{place} cannot be reached"
    # A place moved by a hair the other way allows for the rounding of its own digits.
    hair = -Fraction(1, 10**8)
    for place in inner:
        if reaches(truth, moved(place, -1, -1)):
            yield f"{place} is beaten in both objectives"
    for place in [p.vector for p in result.points if p.proven] + inner * (not is_steep):
        if reaches(truth, moved(place, -1, hair)) or reaches(truth, moved(place, hair, -1)):
            yield f"{place} is dominated"
    closed = [p.vector for p in result.points if not p.open]
    for point in result.points:
        if point.open and not reaches([(v, v) for v in closed], moved(point.vector, 1, 1)):
            yield f"{point.vector} is open, and no closed point equals or beats it"
    if any(a[0] >= b[0] or a[1] <= b[1] for a, b in pairwise(closed)):
        yield "one closed point equals or beats another"
    if result.status in ("approximate", "partial") and result.front_gap is not None:
        gap = Fraction(result.front_gap)
        better = [tuple(v - gap * abs(v) for v in vector) for vector in closed]
        for place in {p for a, b in truth for p in (a, b, *along(a, b))}:
            if not reaches([(v, v) for v in better], moved(place, 1, 1)):
                yield f"{place} beats the points by more than the gap"
    if result.status in ("complete", "infeasible"):
        held = lines + [(v, v) for v in closed]
        for place in {p for a, b in truth for p in (a, *along(a, b))}:
            if not reaches(held, moved(place, 1, 1)):
                yield f"{place} is missing"
        for (a, b), is_joined in zip(pairwise(vectors), result.joins_next, strict=False):
            if not is_joined and reaches(truth, moved((b[0], a[1]), -1, -1)):
                yield f"the break between {a} and {b} is not empty"
