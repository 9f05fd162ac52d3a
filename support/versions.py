"""The versions that a result records."""

import platform
import sys
from functools import cache

from truefront.support.clock import loading

VERSION = "0.3.0"


def versions(*libraries: str) -> dict[str, str]:
    """Ours and Python's, and those of the named libraries that this process has loaded."""
    loaded = {name: _version_of(name) for name in libraries if name in sys.modules}
    return {"truefront": VERSION, "python": platform.python_version(), **loaded}


@cache
def _version_of(library: str) -> str:
    with loading():
        from importlib import metadata

        return getattr(sys.modules[library], "__version__", None) or metadata.version(library)
