"""Kernels compile once, in the foreground, whatever state the cache is in."""

import importlib
import os
import signal
import subprocess
import sys
import threading

import numba
import numpy as np
import pytest
from numba.core import event

from truefront.support import compiling, kernel_cache
from truefront.support.clock import Clock, loading

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")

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
    """Imports a kernel afresh, as a new process would. At first it has never been compiled."""
    monkeypatch.delenv("TRUEFRONT_COMPILE", raising=False)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(kernel_cache, "user_cache_dir", lambda *_: tmp_path / "home")
    monkeypatch.setattr(kernel_cache.tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "toy.py").write_text(TOY)

    def load():
        sys.modules.pop("toy", None)
        for remembered in (kernel_cache.source_stamp, kernel_cache._text, compiling._announce):
            remembered.cache_clear()
        toy = importlib.import_module("toy")
        return toy.count, toy.Memory(np.zeros(1, np.int64))

    return load


def times_compiled(kernel):
    return kernel.dispatcher.stats.cache_misses.total()


def only_writable(monkeypatch, folder):
    """File modes do not bind root, so the refusal is made here."""
    monkeypatch.setattr(os, "access", lambda path, _: str(path).startswith(str(folder)))


def test_a_kernel_is_compiled_once_with_a_word_of_warning_and_off_the_clock(load_toy, caplog):
    count, memory = load_toy()
    assert not count.is_compiled(memory, 1)
    clock, depths = Clock(), []
    with on_each_pass(lambda: depths.append(loading._depth)):
        assert count(memory, 5000) == memory.total[0] == 5000
    assert min(depths) > 0 and clock.loading_seconds > 0
    assert "Compiling, once: about" in caplog.text
    caplog.clear()
    count, memory = load_toy()
    assert count.is_compiled(memory, 1)
    assert (count(memory, 7), times_compiled(count), caplog.text) == (7, 0, "")


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda old: old[:-9], lambda old: old[:99] + bytes([old[99] ^ 1]) + old[100:]],
    ids=["emptied", "cut short", "one bit"],
)
def test_a_damaged_entry_is_rebuilt(damage, load_toy):
    count, memory = load_toy()
    count(memory, 1)
    (entry,) = count.cache.paths(count.dispatcher.signatures[0])
    entry.write_bytes(damage(entry.read_bytes()))
    for compiled in (1, 0):
        count, memory = load_toy()
        assert (count(memory, 7), times_compiled(count)) == (7, compiled)


def test_a_change_to_the_helpers_behind_an_argument_is_noticed(load_toy, tmp_path):
    generic = "from truefront.support.compiled import kernel\n@kernel\ndef first(m): return m[0][0]"
    (tmp_path / "generic.py").write_text(generic)
    first, names = importlib.import_module("generic").first, set()
    for text in (TOY, TOY, TOY.replace("+= 1", "+= 2")):
        (tmp_path / "toy.py").write_text(text)
        names.update(first.cache.paths((numba.typeof(load_toy()[1]),)))
    assert len(names) == 2


def test_a_kernels_stamp_covers_the_helpers_that_it_borrows():
    files = kernel_cache._files_behind(kernel_cache._PACKAGE / "heuristics/smosa/tuned.py")
    names = {file.name for file in files}
    assert {"walk.py", "randomness.py", "compiled.py", "by_reference.py"} <= names
    assert "compiling.py" not in names


def test_of_several_processes_only_one_compiles(load_toy, tmp_path):
    script = (
        "import toy, numpy; toy.count(toy.Memory(numpy.zeros(1, int)), 1); "
        "print(toy.count.dispatcher.stats.cache_misses.total())"
    )
    command = [sys.executable, "-c", script]
    processes = [subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) for _ in range(2)]
    assert sorted(int(process.communicate()[0]) for process in processes) == [0, 1]


def on_each_pass(action):
    class Listener(event.Listener):
        def on_start(self, _):
            action()

        def on_end(self, _):
            pass

    return event.install_listener("numba:run_pass", Listener())


def test_ctrl_c_ends_a_compile_at_the_next_pass_and_the_next_call_works(load_toy):
    count, memory = load_toy()
    passes = []
    interrupt = on_each_pass(lambda: passes.append(signal.raise_signal(signal.SIGINT)))
    with interrupt, pytest.raises(KeyboardInterrupt):
        count(memory, 7)
    assert len(passes) == 1 and not count.is_compiled(memory, 7)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert count(memory, 7) == memory.total[0] == 7


def test_ctrl_c_reaches_a_thread_that_waits_for_another_process(load_toy, monkeypatch):
    from filelock import FileLock

    count, memory = load_toy()
    (entry,) = count.cache.paths(tuple(map(numba.typeof, (memory, 7))))
    monkeypatch.setattr(compiling, "_announce", loading.interrupt)
    outcomes = []

    def call():
        with pytest.raises(KeyboardInterrupt):
            count(memory, 7)
        outcomes.append("interrupted")

    with FileLock(f"{entry}.lock"):
        (thread := threading.Thread(target=call)).start()
        thread.join()
    assert outcomes == ["interrupted"]


def test_a_read_only_install_uses_what_was_compiled_into_it(load_toy, tmp_path, monkeypatch):
    count, memory = load_toy()
    count(memory, 1)
    only_writable(monkeypatch, tmp_path / "home")
    count, memory = load_toy()
    assert (count(memory, 7), times_compiled(count)) == (7, 0)


@pytest.mark.parametrize("place", ["home", "temporary"])
def test_a_read_only_install_caches_elsewhere(place, load_toy, tmp_path, monkeypatch):
    only_writable(monkeypatch, tmp_path / place)
    for compiled in (1, 0):
        count, memory = load_toy()
        assert (count(memory, 7), times_compiled(count)) == (7, compiled)
    assert numba.config.CACHE_DIR == ""


@pytest.mark.skipif(os.name == "nt", reason="needs file modes")
def test_a_temporary_folder_that_others_can_write_is_not_used(load_toy, tmp_path, monkeypatch):
    only_writable(monkeypatch, tmp_path / "temporary")
    spare = kernel_cache._folders(tmp_path / "toy.py")[-1]
    spare.chmod(0o777)
    count, memory = load_toy()
    with pytest.warns(RuntimeWarning, match="cannot be kept"):
        assert count(memory, 7) == 7
    assert not list(spare.iterdir())


def test_a_users_own_numba_code_is_left_alone(load_toy, caplog):
    count, memory = load_toy()
    count(memory, 1)
    caplog.clear()
    assert not [
        listener
        for listeners in event._registered.values()
        for listener in listeners
        if type(listener).__module__.startswith("truefront")
    ]
    clock = Clock()
    assert numba.njit(lambda n: (np.ones(n) + np.ones(n) * 2).sum())(3) == 9
    assert (clock.loading_seconds, caplog.text) == (0, "")
