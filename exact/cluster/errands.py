"""A function of a run, called on a worker instead, with a fresh run there of the same instance."""

import pickle
import threading
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from truefront.exact.cluster.connection import Call
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.core.instance import Instance
from truefront.models.registry import from_dict
from truefront.support.clock import Clock
from truefront.support.errors import InputError
from truefront.support.versions import VERSION

Answer = TypeVar("Answer")

_WATCH_SECONDS = 0.1
_fetching = threading.Lock()


def send(
    run: Run,
    name: str,
    function: Callable[..., Answer],
    *arguments: object,
    give_up: Callable[[], bool] = bool,
) -> Answer | None:
    """`function(run, *arguments)` on some worker. None if the run stops, or `give_up`, first."""
    assert run.cluster
    call = Call(name, _perform, run.cluster.ticket(run.instance), function, *arguments)
    return run.cluster.wait_for(call, lambda: run.stopped or give_up())


def _perform(ticket: str, function: Callable[..., Answer], *arguments: object) -> Answer | None:
    """Dask cannot stop a call that has begun, so this one looks whether it is still wanted."""
    from distributed import get_worker

    worker = get_worker()
    key, ended = worker.get_current_task(), threading.Event()
    with _fetching:
        instance = _instance(ticket)
    if instance is None:
        return None
    run = Run(Ledger(instance), Clock(), threads=1)

    def watch() -> None:
        while not ended.wait(_WATCH_SECONDS):
            task = worker.state.tasks.get(key)
            if task is None or task.state == "cancelled" or "clos" in worker.status.name:
                run.stop("interrupt")

    threading.Thread(target=watch, daemon=True).start()
    try:
        return function(run, *arguments)
    finally:
        ended.set()


@lru_cache(maxsize=4)
def _instance(ticket: str) -> Instance | None:
    """None if the run that posted it has ended."""
    from distributed import get_client

    posted = get_client().get_metadata([ticket], default=None)
    if not posted:
        return None
    version, fields = pickle.loads(posted["instance"])
    if version != VERSION:
        raise InputError(f"a worker has truefront {VERSION}, and this machine has {version}")
    return from_dict(fields)
