"""A program's solution held as an array of doubles, so that a long front stays small and quick."""

from collections.abc import Iterator, Mapping, Sequence
from typing import overload

import numpy as np
from numpy.typing import NDArray

from truefront.models.core.numbers import Number, exact

Row = dict[str, str | Number]


class Doubles(Sequence[Row]):
    """Rows of `variable, value`. A double stands for its shortest decimal, unless `fractions`
    gives that variable a value such as 1/3.
    """

    def __init__(
        self, names: Sequence[str], values: NDArray[np.float64], fractions: Mapping[int, Number]
    ) -> None:
        self.names, self.values, self.fractions = names, values, fractions

    def value(self, j: int) -> Number:
        value = self.values.item(j)
        is_whole = value.is_integer() and abs(value) < 2**53
        return self.fractions.get(j) or (int(value) if is_whole else exact(value))

    def __len__(self) -> int:
        return len(self.names)

    @overload
    def __getitem__(self, position: int) -> Row: ...
    @overload
    def __getitem__(self, position: slice) -> list[Row]: ...
    def __getitem__(self, position: int | slice) -> Row | list[Row]:
        if isinstance(position, slice):
            return [self[j] for j in range(len(self))[position]]
        return {"variable": self.names[position], "value": self.value(position % len(self))}

    def __iter__(self) -> Iterator[Row]:
        return map(self.__getitem__, range(len(self)))


def as_doubles(names: Sequence[str], values: Sequence[Number]) -> Doubles:
    """The same values, none of them changed."""
    floats = [float(value) for value in values]
    pairs = enumerate(zip(values, floats, strict=True))
    fractions = {j: value for j, (value, near) in pairs if value != near and value != exact(near)}
    fractions |= {j: value for j, value in enumerate(values) if abs(floats[j]) > 2**53}
    return Doubles(names, np.array(floats), fractions)
