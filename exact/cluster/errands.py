"""A function of a run, called on a worker instead, with a fresh run there of the same instance."""

import pickle
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import TypeVar, cast

from truefront.exact.cluster.connection import Call, read, write
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.core.instance import Instance
from truefront.models.registry import from_dict
from truefront.support.clock import Clock
from truefront.support.errors import InputError
from truefront.support.versions import VERSION

Answer = TypeVar("Answer")
Word = TypeVar("Word")

_WATCH_SECONDS, _TALK_SECONDS = 0.1, 1.0
_fetching = threading.Lock()


class Errand(Run):
    """The run on a worker. Every few seconds, what it has `said` goes home and `heard` is renewed.

    Only the latest word arrives, so each must include the ones before it.
    """

    said: object = None
    heard: object = None


def send(
    run: Run,
    name: str,
    function: Callable[..., Answer],
    *arguments: object,
    give_up: Callable[[], bool] = bool,
    talk: Callable[[Word | None], object] | None = None,
) -> Answer | None:
    """`function(errand, *arguments)` on some worker. None if the run stops, or `give_up`, first.

    During a long call, `talk` is given what the errand has said, and returns what it is to hear.
    """
    cluster, line = run.cluster, uuid.uuid4().hex
    assert cluster
    ticket = cluster.ticket(run.instance)
    out, home = [ticket, f"{line}-out"], [ticket, f"{line}-home"]
    began = talked_at = time.monotonic()

    def is_unwanted() -> bool:
        nonlocal talked_at
        if talk and time.monotonic() > talked_at + _TALK_SECONDS:
            cluster.write(out, talk(cast(Word | None, cluster.read(home))))
            talked_at = time.monotonic()
        return run.stopped or give_up()

    paths = (home, out) if talk else None
    call = Call(name, _perform, ticket, paths, _TALK_SECONDS, function, *arguments)
    answer = cluster.wait_for(call, is_unwanted)
    for path in (home, out) if talked_at > began else ():
        cluster.write(path, None)
    return answer


def _perform(
    ticket: str,
    paths: tuple[list[str], list[str]] | None,
    talk_seconds: float,
    function: Callable[..., Answer],
    *arguments: object,
) -> Answer | None:
    """Dask cannot stop a call that has begun, so this one looks whether it is still wanted."""
    from distributed import get_client, get_worker

    worker = get_worker()
    key, ended = worker.get_current_task(), threading.Event()
    with _fetching:
        client, instance = get_client(), _instance(ticket)
    if instance is None:
        return None
    errand = Errand(Ledger(instance), Clock(), threads=1)

    def watch() -> None:
        while not ended.wait(_WATCH_SECONDS):
            task = worker.state.tasks.get(key)
            if task is None or task.state == "cancelled" or "clos" in worker.status.name:
                errand.stop("interrupt")

    def talk(home: list[str], out: list[str]) -> None:
        with suppress(Exception):  # the run has ended, or the scheduler; `watch` sees to both
            while not ended.wait(talk_seconds):
                write(client, home, errand.said)
                errand.heard = read(client, out)

    threading.Thread(target=watch, daemon=True).start()
    if paths:
        threading.Thread(target=talk, args=paths, daemon=True).start()
    try:
        return function(errand, *arguments)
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
