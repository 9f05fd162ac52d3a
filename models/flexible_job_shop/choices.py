"""A flexible job shop has no limits, so any machine for each operation gives a schedule."""

from truefront.models.core.limits import Choices
from truefront.models.flexible_job_shop.instance import FlexibleJobShop


def build(shop: FlexibleJobShop) -> Choices:
    fastest = {key: min(times, key=times.__getitem__) for key, times in shop.ticks.items()}
    return Choices(lambda _: shop.schedule(fastest, shop.ticks))
