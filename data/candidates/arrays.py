"""NumPy's and MATLAB's files, as arrays or as mappings of them."""

import io
import re
import zipfile
from collections.abc import Mapping

import numpy as np

from truefront.data.sheets.grids import MOST_BYTES
from truefront.support.errors import InputError

_NPY = b"\x93NUMPY"
# MATLAB's files begin with its name, or in version 4 with the type and size of an array.
_MATLAB = re.compile(rb"(?s)MATLAB \d\.\d MAT|[\0-\x34]\0{3}.{8}\0{4}[\x02-\x40]\0{3}[A-Za-z]")


def holds_arrays(content: bytes) -> bool:
    is_npz = content.startswith(b"PK") and re.match(rb"(?s).{30}[^\0]{1,200}\.npy", content)
    return bool(is_npz or content.startswith(_NPY) or _MATLAB.match(content))


def load_arrays(content: bytes) -> object:
    """An array, or several by their names. Nothing is ever unpickled."""
    if content.startswith(b"MATLAB 7.3"):
        raise InputError("this is MATLAB's HDF5 format: save it with the option -v7")
    try:
        if content.startswith(_NPY):
            return np.load(io.BytesIO(content), allow_pickle=False)
        if _MATLAB.match(content):
            from scipy.io import loadmat

            return _from_matlab(loadmat(io.BytesIO(content), simplify_cells=True))
        if sum(m.file_size for m in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MOST_BYTES:
            raise ValueError(f"it unpacks to more than {MOST_BYTES // 10**6} MB")
        arrays = np.load(io.BytesIO(content), allow_pickle=False)
        return {name: array[()] for name, array in arrays.items()}  # a lone number as itself
    except Exception as error:  # a damaged file can make the libraries raise anything
        if "pickle" in str(error):
            raise InputError(
                "the array holds Python objects, and reading those could run code: "
                "save it as numbers, with np.save(file, np.asarray(values, float))"
            ) from None
        raise InputError(f"not a readable file of arrays: {str(error)[:100]}") from None


def _from_matlab(value: object) -> object:
    """The matrices in a cell array are runs, which follow one another."""
    if isinstance(value, Mapping):
        return {key: _from_matlab(part) for key, part in value.items() if key[:2] != "__"}
    if getattr(value, "dtype", None) == np.dtype(object):
        runs = [np.atleast_2d(run) for run in np.ravel(np.asarray(value)) if np.size(run)]
        return np.vstack(runs) if len({run.shape[1:] for run in runs}) == 1 else None
    return value
