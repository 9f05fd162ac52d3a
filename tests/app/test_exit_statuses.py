import os
import subprocess
import sys

import truefront


def fail(*_, **__):
    raise ZeroDivisionError("out of the blue")


def test_an_unexpected_error_has_a_status_of_its_own_and_a_short_message(cli, monkeypatch):
    monkeypatch.delenv("TRUEFRONT_TRACEBACK", raising=False)
    monkeypatch.setattr(truefront, "check", fail, raising=False)
    outcome = cli("check", "mahdavi2008", "mahdavi2008.claims")
    assert outcome.status == 3 and "ZeroDivisionError: out of the blue" in outcome.err
    assert len(outcome.err.splitlines()) == 2 and "TRUEFRONT_TRACEBACK=1" in outcome.err

    monkeypatch.setenv("TRUEFRONT_TRACEBACK", "1")
    outcome = cli("check", "mahdavi2008", "mahdavi2008.claims")
    assert outcome.status == 3 and "in fail" in outcome.err


def test_a_closed_pipe_is_not_reported_as_a_fault():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "truefront", "library"]
    ended = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (ended.returncode, ended.stderr) == (141, b"")
