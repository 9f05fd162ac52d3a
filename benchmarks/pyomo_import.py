"""Reading a year of hours from Pyomo, beside Pyomo's own persistent interface to HiGHS.

python benchmarks/pyomo_import.py [HOURS]
"""

import resource
import sys
import time

import numpy as np
from common import print_header, print_machine, print_row
from everyday_realistic import expansion
from pyomo.contrib.appsi.solvers import Highs

import truefront
from truefront.models.program.solution import Doubles


def timed(step: str, work):
    began = time.process_time()
    outcome = work()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    print_row(step, f"{time.process_time() - began:.1f}", peak)
    return outcome


def main(hours: int) -> None:
    print_machine()
    print_header("step", "CPU s", "peak so far, MB")
    model = timed("Pyomo builds the model", lambda: expansion(hours))
    program = timed("`read`", lambda: truefront.read(model))
    nothing = Doubles(program.names, np.zeros(len(program.names)), {})
    timed("the first evaluation", lambda: program.evaluate_all([nothing]))
    timed("a further one", lambda: program.evaluate_all([nothing]))
    timed("the hash", lambda: program.hash)
    model.co2.deactivate()
    timed("Pyomo's `set_instance`", lambda: Highs().set_instance(model))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 8760)
