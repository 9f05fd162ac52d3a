"""What the two allocation problems share."""

from typing import TYPE_CHECKING

from truefront.bridge.lns.problems import Decision
from truefront.models.shop.instance import Shop

if TYPE_CHECKING:
    from truefront.exact.compiled import Compiled


def decisions(shop: Shop, compiled: "Compiled") -> list[Decision]:
    """An operation's options, the moves that bring its part to it being left to follow."""
    x, start = compiled.columns("x"), compiled.columns("start")
    return [
        Decision([x[shop.options[i][:4]] for i in indices], [start[operation]] if start else [])
        for operation, indices in shop.operations.items()
    ]
