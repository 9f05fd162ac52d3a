"""The shapes of what a campaign stores and summarises. All of them are kept as JSON."""

from typing import NotRequired, TypedDict

Value = int | float | bool | str


class Definition(TypedDict, total=False):
    """All that decides a run but its instance and seed. It has one of the first three."""

    method: str
    callable: str
    command: list[str]
    time_limit: float | None
    evaluations: int | None
    preset: str
    start: str | None
    files: dict[str, str]
    timeout: float
    parameters: dict[str, Value]


class Found(TypedDict):
    """A vector of a run. It is `verified` if it came with a solution."""

    values: list[str]
    seconds: float
    verified: bool
    seeded: bool


class Record(TypedDict):
    """One finished run. A run that failed has no counts."""

    status: str
    message: str
    seconds: float
    vectors: list[Found]
    evaluations: NotRequired[int | None]
    candidates: NotRequired[int]
    infeasible: NotRequired[int]
    impossible: NotRequired[int]
    misreported: NotRequired[int]
    version: NotRequired[str]


class Reference(TypedDict):
    """An instance's front, which is `true` if it was proved within the time limit."""

    true: bool
    time_limit: float
    engine: str
    seconds: float
    vectors: list[list[str]]
    lower_bounds: NotRequired[list[list[str | None]]]


class Comparison(TypedDict):
    """A rank test between the methods `a` and `b`."""

    instance: str
    test: str
    a: str
    b: str
    ahead: str | None
    p: float
    p_holm: float


class Group(TypedDict):
    """The runs of one method on one instance."""

    method: str
    runs: int
    statuses: dict[str, int]
    faulty: int
    success_rate: float
    measures: dict[str, dict[str, float] | None]
    attainment: list[list[float]] | None


class InstanceSummary(TypedDict):
    name: str
    instance_hash: str
    objectives: tuple[str, ...]
    signs: tuple[int, ...]
    reference: str
    front: list[list[float]]
    methods: list[Group]
    tests: list[Comparison]
