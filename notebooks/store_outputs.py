"""Runs the named notebooks, or all of them, and stores their outputs."""

import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

os.environ["TRUEFRONT_COMPILE"] = "wait"
for path in sys.argv[1:] or sorted(Path(__file__).parent.glob("*.ipynb")):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, record_timing=False, coalesce_streams=True).execute()
    nbformat.write(notebook, path)
