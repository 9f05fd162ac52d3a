from truefront.support.errors import InputError


class SolverError(RuntimeError):
    """An engine failed. What it proved before still holds."""


class Contradiction(SolverError):
    """An engine's answer is at odds with the evaluator, so none of its proofs can be trusted."""


class SchedulerLost(SolverError):
    """A cluster's scheduler stopped answering."""


class Declined(InputError):
    """An engine cannot take this instance."""


class Unsupported(SolverError):
    """The numbers do not allow a proof."""


class Unbounded(InputError):
    def __init__(self, objective: str = "an objective") -> None:
        super().__init__(f"{objective} can be improved without end: bound its variables")

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)
