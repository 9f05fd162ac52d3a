"""What may stand for an instance, a solution and candidates in the public functions."""

from collections.abc import Iterable, Mapping
from typing import Protocol, runtime_checkable

from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.point import Point
from truefront.models.core.result import Result
from truefront.support.files import FilePath


@runtime_checkable
class PyomoModel(Protocol):
    """A `ConcreteModel` or a `pyomo.kernel` block, told apart without importing Pyomo."""

    def component_data_objects(self) -> Iterable[object]: ...


InstanceLike = Instance | FilePath | Mapping[str, object] | PyomoModel
"""A path, a bundled name, what `Instance.to_dict` gives, or a linear Pyomo model."""
SolutionLike = Point | Rows
"""A point of a result, or its rows."""
CandidatesLike = Result | FilePath | Point | Mapping[str, object] | Iterable[object]
"""A result, a file, one point, or many: a list of points, solutions or vectors, an array, a DataFrame."""
