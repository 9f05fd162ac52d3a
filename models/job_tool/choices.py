"""The operations can always run one after another, so only a tool with no copy rules a plan out."""

from itertools import accumulate

from truefront.models.core.limits import Choices, Limit, Load
from truefront.models.job_tool.instance import JobTool


def build(shop: JobTool) -> Choices:
    missing = [tool.id for tool in shop.tool_named.values() if not tool.copies + tool.spares]
    loads: dict[Limit, list[Load]] = {
        Limit("tools", name, "copies", 0): [{name: 1}] for name in missing
    }
    starts = [0, *accumulate(shop.ticks([operation]) for operation in shop.sequence[:-1])]
    rows = shop.schedule_rows(starts, [0] * len(shop.jobs))
    return Choices(lambda _: rows, [[name] for name in missing], loads=loads)
