"""A step as a Dask worker takes it."""

import pickle
import threading
from functools import lru_cache
from typing import Any, NamedTuple

from truefront.exact.steps import Budget, Engine, Step
from truefront.models.core.instance import Instance
from truefront.models.registry import from_dict

_WATCH_SECONDS = 0.1
# The engines that a worker keeps between steps: enough for those of one run on many threads.
_MOST_IDLE_ENGINES = 32

_lock = threading.Lock()
_idle_engines: list[tuple[tuple[str, bytes], Engine[Any]]] = []


class Order(NamedTuple):
    """The scheduler keeps the instance under `ticket`. Solutions on the way are sent to `line`."""

    ticket: str
    line: str
    new_engine: bytes
    task: Any
    seconds: float


def perform(order: Order) -> Step[Any] | None:
    """Dask cannot stop a call that has begun, so this one looks whether it is still wanted."""
    from distributed import get_worker

    worker, ended = get_worker(), threading.Event()
    key, kind = worker.get_current_task(), (order.ticket, order.new_engine)
    budget = Budget(
        order.seconds, lambda rows: worker.log_event(order.ticket, (order.line, pickle.dumps(rows)))
    )
    with _lock:
        instance = _instance(order.ticket)
        kinds = [known for known, _ in _idle_engines]
        engine = _idle_engines.pop(kinds.index(kind))[1] if kind in kinds else None
    if instance is None:
        return None

    def watch() -> None:
        while not ended.wait(_WATCH_SECONDS):
            task = worker.state.tasks.get(key)
            if task is None or task.state == "cancelled" or "clos" in worker.status.name:
                budget.cancel()

    threading.Thread(target=watch, daemon=True).start()
    try:
        engine = engine or pickle.loads(order.new_engine)(instance)
        step = engine.step(order.task, budget)
    finally:
        ended.set()
    if not budget.is_cancelled:  # a solver may remember that it was interrupted
        with _lock:
            _idle_engines[:] = [(kind, engine), *_idle_engines[: _MOST_IDLE_ENGINES - 1]]
    return step


@lru_cache(maxsize=4)
def _instance(ticket: str) -> Instance | None:
    """None if the run that posted it has ended."""
    from distributed import get_client

    posted = get_client().get_metadata([ticket], default=None)
    return from_dict(pickle.loads(posted)) if posted else None
