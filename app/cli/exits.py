"""The exit statuses. Any result at all, `infeasible` included, has status 0."""

from typing import Protocol, TypeVar

FAULT_FOUND = 1
BAD_INPUT = 2
UNEXPECTED = 3
# As a shell reports a command that SIGINT or SIGPIPE has ended.
INTERRUPTED = 130
READER_LEFT = 141

# By `stopped_by`. What was found is delivered first.
AFTER_A_STOP: dict[str | None, int] = {"interrupt": INTERRUPTED, "scheduler": UNEXPECTED}


class _Outcome(Protocol):
    @property
    def stopped_by(self) -> str | None: ...


Stoppable = TypeVar("Stoppable", bound=_Outcome)
