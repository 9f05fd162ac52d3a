"""Kernels work before they are compiled, without a cache, and without Numba's private switch."""

import importlib
import sys
import threading

import numba
import numpy as np
import pytest
from numba.core import caching

import truefront
from truefront.support import compiled, compiling

TOY = """
from typing import NamedTuple
import numpy as np
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel

class Memory(NamedTuple):
    total: np.ndarray

@helper
def add_one(memory):
    memory.total[0] += 1

@kernel
def count(fields, work):
    memory = by_reference(fields)
    for _ in range(work):
        add_one(memory)
    return work
"""


@pytest.fixture
def load_toy(tmp_path, monkeypatch):
    """Imports a module whose kernel was never compiled."""
    monkeypatch.delenv("TRUEFRONT_COMPILE", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", numba.config.CACHE_DIR)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "toy.py").write_text(TOY)

    def load():
        sys.modules.pop("toy", None)
        toy = importlib.import_module("toy")
        return toy.count, toy.Memory(np.zeros(1, np.int64))

    return load


def join_compilers():
    for thread in threading.enumerate():
        if "_compile" in thread.name or thread.name == "truefront-worker":
            thread.join(120)


def only_writable(monkeypatch, folder):
    """File modes do not bind root, so the refusal is made here."""
    real = caching._CacheLocator.ensure_cache_path

    def ensure(locator):
        if folder is None or not locator.get_cache_path().startswith(str(folder)):
            raise PermissionError
        real(locator)

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", ensure)


def test_a_kernel_is_interpreted_while_another_process_compiles_it(load_toy):
    count, memory = load_toy()
    assert count.for_a_slice(memory, work=5000) == 6
    join_compilers()
    assert count.for_a_slice(memory, work=5000) == 5000
    assert memory.total[0] == 5006
    assert (count.dispatcher.stats.cache_hits.total(), len(count.dispatcher.signatures)) == (1, 1)
    count, memory = load_toy()
    assert count.is_ready(memory, 1)


def test_a_timed_comparison_waits_for_the_compiler(load_toy):
    count, memory = load_toy()
    with compiling.waiting_for_the_compiler():
        assert count.for_a_slice(memory, work=5000) == 5000


def test_a_read_only_install_and_home_cache_in_the_temporary_folder(
    load_toy, tmp_path, monkeypatch
):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(compiling.tempfile, "tempdir", str(tmp_path / "temporary"))
    only_writable(monkeypatch, tmp_path / "temporary")
    count, memory = load_toy()
    assert count(memory, 7) == 7
    assert list((tmp_path / "temporary").rglob("*.nbc"))


def test_a_temporary_folder_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling.tempfile, "tempdir", str(tmp_path))
    compiling.Path(compiling._private_folder()).chmod(0o777)
    with pytest.raises(PermissionError):
        compiling._private_folder()


def test_with_nowhere_to_write_a_kernel_is_compiled_in_memory(load_toy, tmp_path, monkeypatch):
    monkeypatch.setattr(compiling.tempfile, "tempdir", str(tmp_path))
    only_writable(monkeypatch, None)
    count, memory = load_toy()
    assert count.for_a_slice(memory, work=5000) == 6
    join_compilers()
    assert count.for_a_slice(memory, work=5000) == 5000
    assert not list(tmp_path.rglob("*.nbc"))


def test_without_the_private_switch_no_array_is_freed_or_leaked(load_toy, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(numba.core.registry.cpu_target, "options", object)
        options = compiled.kernel_options()
    assert "_nrt" not in options
    monkeypatch.setattr(compiled, "KERNEL_OPTIONS", options)
    count, memory = load_toy()
    count(memory, 1)
    references = sys.getrefcount(memory.total)
    count(memory, 1000)
    afterwards = sys.getrefcount(memory.total)
    assert (memory.total[0], afterwards) == (1001, references)


def test_a_kernels_stamp_covers_the_helpers_that_it_borrows():
    files = compiled._files_used(compiled._PACKAGE / "heuristics/smosa/tuned.py")
    assert {"walk.py", "__init__.py", "by_reference.py"} <= {file.name for file in files}


@pytest.mark.parametrize("preset", ["tuned", "paper"])
@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("mahdavi2008", "paco"),
        ("mahdavi2008", "gga"),
        ("moncayo2014", "paco"),
        ("moncayo2014", "smosa"),
        ("udhayakumar2010-m2", "aco"),
        ("dynamic-06", "smosa"),
    ],
)
def test_a_heuristic_keeps_its_time_limit_before_it_is_compiled(name, method, preset, monkeypatch):
    def not_yet(*_):
        raise compiling._NotCompiled

    monkeypatch.setattr(compiling.Kernel, "_call_if_compiled", not_yet)
    result = truefront.search(name, method, preset=preset, time_limit=0.1)
    assert result.stopped_by in ("time_limit", "method")
    result = truefront.search(name, method, preset=preset, time_limit=600, evaluations=200)
    assert (result.status, result.evaluations) == ("heuristic", 200)
