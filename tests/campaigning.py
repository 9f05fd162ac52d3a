"""Methods of a user's own, good and bad, and campaigns of them."""

import csv

METHODS = """
import os, pathlib, signal, time, truefront

def good(instance, seed, time_limit, label=0):
    print("noise on standard output")
    return truefront.search(instance, seed=seed, evaluations=20)

def logs(instance, seed, time_limit):
    with open("log", "a") as file:
        print(seed, file=file)
    while seed == 3 and not os.path.exists("go"):
        time.sleep(0.02)
    return []

def kills_its_worker(instance, seed, time_limit, unless=None):
    if seed == 1 and not (unless and os.path.exists(unless)):
        if unless:
            pathlib.Path(unless).touch()
        os.kill(os.getppid(), signal.SIGKILL)
        time.sleep(600)
    return good(instance, seed, time_limit)

def raises(instance, seed, time_limit): raise ValueError("oops")
def dies(instance, seed, time_limit): os._exit(9)
def hangs(instance, seed, time_limit): time.sleep(600)
def babbles(instance, seed, time_limit): return 42
def boasts(instance, seed, time_limit): return [(1, 1, 1)]
"""


def campaign(tmp_path, text, name="c.toml"):
    (tmp_path / "mine.py").write_text(METHODS)
    (tmp_path / name).write_text(text)
    return tmp_path / name


def rows(path):
    with open(path.with_suffix(".runs") / "runs.csv", newline="") as file:
        return list(csv.DictReader(file))
