"""Nothing that a method starts outlives its run."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from loopback import wait_until

import truefront
from truefront.bridge.campaign.sandbox import Sandbox, Task
from truefront.data.instances import json_text

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows is simulated")

STARTS_A_CHILD = """
import os, subprocess, sys, time
child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
open("pids", "w").write(f"{os.getpid()} {child.pid}\\n")
time.sleep(600)
"""
# Windows's own command, as far as it is used here. Without /T it ends one process only.
TASKKILL = f"""#!{sys.executable}
import psutil, sys
root = psutil.Process(int(sys.argv[sys.argv.index("/PID") + 1]))
for process in [*(root.children(recursive=True) if "/T" in sys.argv else []), root]:
    assert "/F" in sys.argv
    process.kill()
"""


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("system", ["posix", "windows"])
def test_a_command_is_killed_with_its_children(system, tmp_path, monkeypatch):
    if system == "windows":
        (tmp_path / "taskkill").write_text(TASKKILL)
        (tmp_path / "taskkill").chmod(0o700)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
        monkeypatch.delattr(os, "killpg")
    (tmp_path / "method.py").write_text(STARTS_A_CHILD)
    definition = {"command": ["{python}", "method.py"], "parameters": {}}
    definition |= {"time_limit": None, "evaluations": None}
    instance = json_text(truefront.read("jahromi2012"))
    task = Task("key", instance, definition, 0, str(tmp_path), {}, None)
    (pids := tmp_path / "pids").touch()
    sandbox = Sandbox()
    with ThreadPoolExecutor(1) as thread:
        record = thread.submit(sandbox.run, task)
        try:
            wait_until(lambda: pids.read_text().endswith("\n"))
        finally:
            sandbox.kill()  # as the timeout does
    assert record.result()["status"] == "crashed"
    wait_until(lambda: all(has_ended(int(pid)) for pid in pids.read_text().split()))
    sandbox.close()
    assert not Path(sandbox._scratch).exists()
