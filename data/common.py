"""What the readers of instances and of candidates share."""

import math
import warnings

from truefront.support.errors import InputWarning


def warn(file: object, message: str) -> None:
    warnings.warn(f"{file}: {message}".removeprefix(": "), InputWarning, stacklevel=3)


def as_float(cell: object) -> float:
    """NaN, which compares with nothing, for what is not a number."""
    try:
        return float(str(cell))
    except ValueError:
        return math.nan
