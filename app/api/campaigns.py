"""Many runs, compared."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from truefront.support.files import FilePath

if TYPE_CHECKING:
    from truefront.bridge.campaign.summary import Campaign


def bench(
    campaign: FilePath,
    *,
    output: FilePath | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "Campaign":
    """Run what is left of a campaign file. `progress` is given the runs done and the total."""
    from truefront.bridge.campaign import runner

    return runner.bench(campaign, output, processes, scheduler, progress)
