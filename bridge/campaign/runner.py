"""Run what a campaign's store does not hold yet, then summarise all of it."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from truefront.bridge.campaign import pools
from truefront.bridge.campaign.plan import Entry, Plan, read_plan, run_key
from truefront.bridge.campaign.records import Record, Reference
from truefront.bridge.campaign.sandbox import Task
from truefront.bridge.campaign.store import Store
from truefront.bridge.campaign.summary import Campaign, reference_key, summarise
from truefront.bridge.seeding.warm_up import with_warm_up
from truefront.exact.cluster.connection import Cluster, connected
from truefront.exact.errors import SchedulerLost
from truefront.exact.fronts.front import front
from truefront.exact.start import Request
from truefront.models.core.numbers import to_text
from truefront.support.clock import Clock
from truefront.support.cores import thread_count, usable_cores
from truefront.support.files import FilePath
from truefront.support.versions import VERSION


def bench(
    path: FilePath,
    output: FilePath | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Campaign:
    plan = read_plan(Path(path))
    processes = usable_cores() if processes is None else thread_count(processes)
    folder = Path(path).with_suffix(".runs") if output is None else Path(output)
    with closing(Store(folder)) as store:
        done = sum(
            run_key(entry, configuration, seed) in store
            for entry in plan.entries
            for configuration in plan.configurations_for(entry)
            for seed in plan.seeds
        )

        def finish(task: Task, record: Record) -> None:
            nonlocal done
            store.put(task.key, record | {"version": VERSION})
            done += 1
            if progress:
                progress(done, plan.size)

        unproved = [entry for entry in plan.entries if _needs_reference(entry, plan, store)]
        try:
            with connected(scheduler if unproved or done < plan.size else None) as cluster:
                # Before any run, so that no proof competes with a timed method for a core.
                for entry in unproved:
                    if _needs_reference(entry, plan, store):
                        _prove_reference(entry, plan, store, min(8, processes), cluster)
                tasks = _tasks(plan, store, on_cluster=cluster is not None)
                if cluster:
                    pools.run_on_dask(tasks, finish, cluster)
                else:
                    pools.run_locally(tasks, finish, processes)
        except KeyboardInterrupt:
            return summarise(plan, store, folder, "interrupt")
        except SchedulerLost as error:
            warnings.warn(
                f"{error}; the {done} finished runs are kept", RuntimeWarning, stacklevel=3
            )
            return summarise(plan, store, folder, "scheduler")
        return summarise(plan, store, folder, None)


def _needs_reference(entry: Entry, plan: Plan, store: Store) -> bool:
    stored = store.get(reference_key(entry))
    return not (
        stored and (stored["true"] or stored["time_limit"] >= plan.file.reference_time_limit)
    )


def _prove_reference(
    entry: Entry, plan: Plan, store: Store, threads: int, cluster: Cluster | None
) -> None:
    request = Request(
        entry.instance, Clock(plan.file.reference_time_limit), threads=threads, cluster=cluster
    )
    result = with_warm_up(request, front)
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if result.stopped_by == "scheduler":
        raise SchedulerLost(result.reason)
    record: Reference = {
        # Only the ends of segments are stored, and those alone are not the true front.
        "true": result.status in ("complete", "infeasible") and not result.segments,
        "time_limit": plan.file.reference_time_limit,
        "engine": result.engine,
        "seconds": result.seconds,
        "vectors": [list(map(to_text, vector)) for vector in result.vectors],
        "lower_bounds": [
            [None if value is None else to_text(value) for value in corner]
            for corner in result.lower_bounds
        ],
    }
    store.put(reference_key(entry), record)


def _tasks(plan: Plan, store: Store, on_cluster: bool) -> Iterator[Task]:
    for entry in plan.entries:
        reference = store.get(reference_key(entry))
        true_front = reference["vectors"] if reference["true"] else None
        # Two names for one definition share their runs.
        distinct = {c.fingerprint: c for c in plan.configurations_for(entry)}
        for configuration, seed in ((c, seed) for c in distinct.values() for seed in plan.seeds):
            if (key := run_key(entry, configuration, seed)) not in store:
                folder, files = (
                    (None, configuration.files) if on_cluster else (str(plan.folder), {})
                )
                yield Task(
                    key, entry.text, configuration.definition, seed, folder, files, true_front
                )
