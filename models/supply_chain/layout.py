"""Where each stage goes in a picture of the network."""

from collections import defaultdict

from truefront.models.supply_chain.instance import SupplyChain


def layout(chain: SupplyChain) -> list[tuple[int, float]]:
    """Each stage's column, with the markets in the last, and its row from the top.

    Suppliers of one stage stay together, in depth-first order. Rows in a column are at least 1 apart.
    """
    tier = [0] * len(chain.stages)
    for stage in reversed(chain.order):
        for supplier in chain.suppliers[stage]:
            tier[supplier] = max(tier[supplier], tier[stage] + 1)
    row: dict[int, float] = {}
    waiting, seen = [stage for stage in reversed(range(len(tier))) if tier[stage] == 0], set()
    while waiting:
        if (stage := waiting.pop()) not in seen:
            seen.add(stage)
            waiting += reversed(chain.suppliers[stage])
            if not chain.suppliers[stage]:
                row[stage] = len(row)
    columns = defaultdict(list)
    for stage in chain.order:
        if suppliers := chain.suppliers[stage]:
            row[stage] = sum(row[supplier] for supplier in suppliers) / len(suppliers)
        columns[tier[stage]].append(stage)
    for stages in columns.values():
        lowest = -1.0
        for stage in sorted(stages, key=row.__getitem__):
            lowest = row[stage] = max(row[stage], lowest + 1)
    last = max(tier)
    return [(last - tier[stage], row[stage]) for stage in range(len(tier))]
