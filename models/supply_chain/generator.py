import random
from fractions import Fraction
from itertools import pairwise

from truefront.models.core.generating import between, check_range, check_sizes, correlated
from truefront.models.supply_chain.instance import SupplyChain
from truefront.support.errors import InputError

SHAPES = ("tree", "shared", "layered")


def generate(
    seed: int, stages: int = 20, shape: str = "tree", correlation: float = -0.9
) -> SupplyChain:
    """`tree` assembles one product; `shared` adds a second customer to a quarter of its stages;
    `layered` has four tiers, in which each stage feeds up to three of the tier above.
    """
    check_sizes(stages=stages)
    check_range("correlation", correlation, -1, 1)
    if shape not in SHAPES:
        raise InputError(f"shape must be one of {', '.join(SHAPES)}, not {shape!r}")
    rng = random.Random(seed)
    links = (
        _layers(rng, stages) if shape == "layered" else _assembly(rng, stages, shape == "shared")
    )
    feeding = {source for source, _ in links}
    options = []
    for stage in range(stages):
        price = rng.randint(500, 20_000)
        for option in range(1, rng.randint(2, 4) + 1):
            time, premium = correlated(rng, correlation)
            cost = Fraction(price + int(0.3 * premium * price), 100)
            options.append(
                {"stage": f"S{stage}", "option": option, "time": between(time, 1, 50), "cost": cost}
            )
    return SupplyChain(
        name=f"{shape}-{stages}-seed{seed}",
        period=360,
        stages=[
            {"id": f"S{stage}", "demand": 0 if stage in feeding else 25 * rng.randint(1, 8)}
            for stage in range(stages)
        ],
        options=options,
        links=[{"from": f"S{source}", "to": f"S{target}"} for source, target in sorted(links)],
    )


def _assembly(rng: random.Random, stages: int, shared: bool) -> set[tuple[int, int]]:
    def customer(stage: int) -> int:
        return rng.randrange(max(0, stage - 4 - stages // 8), stage)

    links = {(stage, customer(stage)) for stage in range(1, stages)}
    if shared and stages > 2:
        for stage in rng.sample(range(2, stages), max(1, stages // 4)):
            while (link := (stage, customer(stage))) in links:
                pass
            links.add(link)
    return links


def _layers(rng: random.Random, stages: int) -> set[tuple[int, int]]:
    tiers = [range(stages * tier // 4, stages * (tier + 1) // 4) for tier in range(4)]
    filled = [tier for tier in tiers if tier]
    links = set()
    for customers, suppliers in pairwise(filled):
        links |= {(s, rng.choice(customers)) for s in suppliers for _ in range(rng.randint(1, 3))}
        links |= {(rng.choice(suppliers), customer) for customer in customers}
    return links


def example() -> SupplyChain:
    """The smallest instance that shows every column. A link takes two stages."""
    return SupplyChain(
        name="my chain",
        period=360,
        stages=[{"id": "frame"}, {"id": "bicycle", "demand": 20}],
        options=[
            {"stage": "frame", "option": "by sea", "time": 40, "cost": 130},
            {"stage": "bicycle", "option": "own plant", "time": 5, "cost": 60},
        ],
        links=[{"from": "frame", "to": "bicycle"}],
    )
