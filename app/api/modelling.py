"""The four problems as Pyomo models."""

from typing import TYPE_CHECKING, Any

from truefront.api.files import read
from truefront.data.inputs import InstanceLike
from truefront.models.core.point import Point
from truefront.support.errors import InputError

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel


def formulate(instance: InstanceLike) -> "ConcreteModel":
    """A fresh Pyomo model of the instance, to change and hand to `solve` or `front`."""
    return read(instance).formulation().model


def decode(instance: InstanceLike, point: Point) -> list[dict[str, Any]]:
    """The instance's own rows, from a point found on a model that `formulate` made of it."""
    problem = read(instance)
    values = {row.get("variable"): row.get("value", 0) for row in point.rows}
    formulation = problem.formulation()  # held here, as a variable holds its model only weakly
    try:
        rows = formulation.decode(lambda variable: values[variable.name])
    except KeyError as error:
        raise InputError(
            f"the point has no value for {error}: it is not from a model of this instance"
        ) from None
    except ValueError:
        raise InputError("the point is not a whole solution of this instance") from None
    if violations := problem.evaluate(rows).violations:
        raise InputError(f"the point is not feasible for the instance itself: {violations[0]}")
    return [dict(row) for row in rows]
