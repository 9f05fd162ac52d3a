"""Many runs, compared."""

from collections.abc import Callable

from truefront.bridge.campaign import runner
from truefront.bridge.campaign.summary import Campaign
from truefront.support.files import FilePath


def bench(
    campaign: FilePath,
    *,
    output: FilePath | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Campaign:
    """Run a campaign, or what is left of it, and summarise the runs.

    Args:
        campaign: The TOML file that names the instances, methods and seeds.
        output: The folder for the runs. By default it is `NAME.runs`, beside the file.
        processes: How many runs go at once on this machine. By default, one for each core.
        scheduler: The address of a Dask cluster to use instead.
        progress: A function that is given the number of runs done, and the total.
    """
    return runner.bench(campaign, output, processes, scheduler, progress)
