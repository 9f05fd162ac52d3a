"""Arrays of candidates as a grid: in memory, in NumPy's files, or in MATLAB's."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping

import numpy as np

from truefront.data.candidates.candidate import Hints
from truefront.data.candidates.headers import objective_named
from truefront.data.candidates.slots import Slots
from truefront.data.sheets.grids import MOST_BYTES, Cell, Grid
from truefront.support.errors import InputError

_NPY = b"\x93NUMPY"
# MATLAB's files begin with its name, or in version 4 with the type and size of an array.
_MATLAB = re.compile(rb"(?s)MATLAB \d\.\d MAT|[\0-\x34]\0{3}.{8}\0{4}[\x02-\x40]\0{3}[A-Za-z]")
_USUAL_NAME = re.compile(
    r"(.*\.)?(f|fvals?|(pop)?objs?|objectives|costs?|front|pf|pareto\w*)", re.IGNORECASE
)


def holds_arrays(content: bytes) -> bool:
    is_npz = content.startswith(b"PK") and re.match(rb"(?s).{30}[^\0]{1,200}\.npy", content)
    return bool(is_npz or content.startswith(_NPY) or _MATLAB.match(content))


def load_arrays(content: bytes) -> dict[str, np.ndarray]:
    """Each array by its name. Nothing is ever unpickled."""
    if content.startswith(b"MATLAB 7.3"):
        raise InputError("this is MATLAB's HDF5 format: save it with the option -v7")
    try:
        if content.startswith(_NPY):
            return {"": np.load(io.BytesIO(content), allow_pickle=False)}
        if _MATLAB.match(content):
            from scipy.io import loadmat

            return dict(_numeric(loadmat(io.BytesIO(content), simplify_cells=True), ""))
        if sum(m.file_size for m in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MOST_BYTES:
            raise ValueError(f"it unpacks to more than {MOST_BYTES // 10**6} MB")
        return dict(np.load(io.BytesIO(content), allow_pickle=False))
    except Exception as error:  # a damaged file can make the libraries raise anything
        if "pickle" in str(error):
            raise InputError(
                "the array holds Python objects, and reading those could run code: "
                "save it as numbers, with np.save(file, np.asarray(values, float))"
            ) from None
        raise InputError(f"not a readable file of arrays: {str(error)[:100]}") from None


def _numeric(value: object, name: str) -> Iterator[tuple[str, np.ndarray]]:
    """The arrays of numbers inside MATLAB's structs. An array of structs gives a row for each,
    and the matrices in a cell array follow one another.
    """
    if isinstance(value, Mapping):
        for key, inner in value.items():
            if not key.startswith("__"):
                yield from _numeric(inner, f"{name}.{key}".lstrip("."))
    elif isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        for key in value[0]:
            if len({np.shape(item[key]) for item in value}) == 1:
                yield from _numeric(np.array([item[key] for item in value]), f"{name}.{key}")
    elif isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object):
        runs = [np.atleast_2d(run) for run in np.ravel(np.asarray(value, object)) if np.size(run)]
        if len({run.shape[1:] for run in runs}) == 1:
            yield from _numeric(np.vstack(runs), name)
    elif isinstance(value, np.ndarray | int | float) and np.asarray(value).dtype.kind in "biuf":
        yield name, np.asarray(value)


def arrays_grid(arrays: Mapping[str, np.ndarray], file: str, slots: Slots, hints: Hints) -> Grid:
    """The objectives' array, and beside it any other with a row for each of its rows."""
    size = len(slots.instance.objectives)
    if len(arrays) == 1:
        (array,) = arrays.values()
        if array.dtype.names:
            return _grid(file, {name: array[name].ravel() for name in array.dtype.names})
        matrix = _upright(array, {size, size + 1, *slots.widths, len(slots.choices) + size})
        return _grid(file, {f"V{n}": column for n, column in enumerate(matrix.T, 1)})
    columns = {
        objective: array.ravel()
        for name, array in arrays.items()
        if (objective := objective_named(name.rpartition(".")[2], slots.instance))
    }
    chosen = ""
    if len(columns) < size or hints.columns:
        chosen = _objectives_array(arrays, size, hints)
        matrix = _upright(arrays[chosen], {size})
        columns = {f"{chosen}({n})": column for n, column in enumerate(matrix.T, 1)}
    height = len(next(iter(columns.values())))
    if any(len(column) != height for column in columns.values()):
        raise InputError(f"the arrays {', '.join(columns)} differ in length")
    for name, array in arrays.items():
        matrix = array.reshape(1, -1) if height == 1 else array
        fits = matrix.ndim == 2 and len(matrix) == height and matrix.shape[1] in slots.widths
        if fits and name != chosen and (name.lower().endswith("x") or matrix.shape[1] != size):
            columns |= {f"{name}({n})": column for n, column in enumerate(matrix.T, 1)}
    return _grid(file, columns)


def _objectives_array(arrays: Mapping[str, np.ndarray], size: int, hints: Hints) -> str:
    if hints.columns and (wanted := str(hints.columns[0])) in arrays:
        return wanted
    fitting = [n for n, a in arrays.items() if a.size and _upright(a, {size}).shape[1] == size]
    usual = [name for name in fitting if _USUAL_NAME.fullmatch(name)]
    if len(usual) == 1 or len(fitting) == 1:
        return (usual or fitting)[0]
    if not fitting:
        there = f": there are only {', '.join(arrays)}" if arrays else ""
        raise InputError(f"no array has {size} columns of objectives{there}")
    raise InputError(
        f"any of the arrays {', '.join(fitting)} could hold the objectives: "
        f"name one, as in --columns {fitting[0]}"
    )


def _upright(array: np.ndarray, widths: set[int]) -> np.ndarray:
    """With a row for each candidate. Runs that lie along a further axis follow one another."""
    if array.ndim < 2:
        return array.reshape(-1, 1) if min(widths) == 1 else array.reshape(1, -1)
    if array.shape[-1] not in widths and array.shape[-2] == min(widths):
        array = array.swapaxes(-1, -2)
    return array.reshape(-1, array.shape[-1]) if array.size else np.zeros((0, 0))


def cells_of(column: np.ndarray) -> list[Cell]:
    """A number of single precision keeps its type, which says how far to trust its digits."""
    return list(column) if column.dtype in (np.float32, np.float16) else column.tolist()


def _grid(file: str, columns: Mapping[str, np.ndarray]) -> Grid:
    rows = zip(*map(cells_of, columns.values()), strict=True)
    return Grid(file, [(0, list(columns)), *enumerate(rows, 1)] if columns else [])
