"""The sandbox's child: reads tasks from its standard input, and writes a record for each."""

import os
import pickle
import queue
import shutil
import sys
import threading
from pathlib import Path

from truefront.bridge.campaign.sandbox import Task, kill_with_children
from truefront.bridge.campaign.trial import perform


def main() -> None:
    tasks, records = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A method's own printing must not reach the pipes.
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nothing, descriptor)
    scratch = Path(sys.argv[1])
    waiting: queue.SimpleQueue[Task] = queue.SimpleQueue()

    def listen() -> None:
        """The pipe closes when the campaign ends, even by SIGKILL. Nothing may outlive it."""
        try:
            while True:
                waiting.put(pickle.load(tasks))
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
            kill_with_children(os.getpid())
            os._exit(0)  # should the kill have failed

    threading.Thread(target=listen, daemon=True).start()
    records.write(b".")
    while True:
        records.flush()
        pickle.dump(perform(waiting.get(), scratch), records)


if __name__ == "__main__":
    main()
