"""What `explain` returns."""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from truefront.exact.explaining import words
from truefront.exact.explaining.findings import Change, Outcome, relimited
from truefront.models.core.instance import FORMAT, Instance
from truefront.models.core.limits import Limit
from truefront.models.core.numbers import exact, to_stored
from truefront.models.registry import from_dict
from truefront.support.errors import InputError
from truefront.support.files import FilePath, write_text
from truefront.support.versions import versions


class Explanation(Outcome):
    """Why an instance has no solution. Its `str` is the answer in words.

    Attributes:
        feasible: Whether there is a solution, or None if time ran out before that was known.
        conflict: Limits that are proved not to hold together, each with its `table`, `id`, `column`
            and `value`.
        repair: The limits to change, each with the value `to` which it must go.
        solution: A solution of the `repaired` instance, which the evaluator has passed.
        unsettled: The limits of the conflict that are not yet shown to be needed in it.
        repair_is_fewest: Whether it is proved that no fewer changes will do.
        repair_is_least: Whether it is proved that no smaller changes will do.
    """

    @cached_property
    def repaired(self) -> Instance:
        """The instance with the changes of `repair` made."""
        return relimited(self.instance, {change.limit: change.to for change in self.repair})

    def __str__(self) -> str:
        return " ".join([*words.answer(self), *words.caveats(self)])

    def __repr__(self) -> str:
        return f"<Explanation for {self.instance.name}: {self}>"

    def to_json(self) -> str:
        fields = {
            "format": FORMAT,
            "kind": "explanation",
            "problem": self.instance.problem,
            "name": self.instance.name,
            "feasible": self.feasible,
            "conflict": _stored(self.conflict),
            "repair": _stored(self.repair),
            "words": str(self),
            "unsettled": _stored(self.unsettled),
            "repair_is_fewest": self.repair_is_fewest,
            "repair_is_least": self.repair_is_least,
            "tolerance": self.tolerance,
            "seconds": self.seconds,
            "stopped_by": self.stopped_by,
            "reason": self.reason,
            "instance_hash": self.instance.hash,
            "versions": versions("highspy", "ortools"),
            "solution": None if self.solution is None else list(self.solution),
            "instance": self.instance.to_dict(),
        }
        return json.dumps(fields, default=to_stored, allow_nan=False)

    def to_dict(self) -> dict[str, object]:
        return json.loads(self.to_json())

    def save(self, path: FilePath) -> None:
        """Write the explanation as JSON."""
        write_text(path, self.to_json() + "\n")


def _stored(limits: Sequence[Limit | Change]) -> list[dict[str, object]]:
    return [limit._asdict() for limit in limits]


def _limit(cell: Mapping[str, object]) -> Limit:
    return Limit(str(cell["table"]), str(cell["id"]), str(cell["column"]), exact(cell["value"]))


def from_fields(fields: Mapping[str, Any]) -> Explanation:
    """A stored explanation, whose solution is evaluated again."""
    explanation = Explanation(
        from_dict(fields["instance"]),
        fields["feasible"],
        tuple(map(_limit, fields["conflict"])),
        tuple(Change(*_limit(cell), exact(cell["to"])) for cell in fields["repair"]),
        fields["solution"],
        tuple(map(_limit, fields["unsettled"])),
        fields["repair_is_fewest"],
        fields["repair_is_least"],
        None if fields["tolerance"] is None else float(fields["tolerance"]),
        float(fields["seconds"]),
        fields["stopped_by"],
        fields["reason"],
    )
    claims_a_solution = explanation.feasible or explanation.repair
    if claims_a_solution and not explanation.repaired.evaluate(fields["solution"] or ()).feasible:
        raise InputError("the explanation's solution breaks a rule of the repaired instance")
    return explanation
