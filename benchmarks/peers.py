"""One run of a peer, in the peers' own environment. Prints its seconds and its answer as JSON."""

import json
import multiprocessing
import sys
import time
from typing import Any

import truefront


def pyaugmecon(path: str) -> dict[str, Any]:
    import pyomo.environ as pyo
    from pyaugmecon import PyAugmecon, PyAugmeconConfig

    multiprocessing.set_start_method("spawn", force=True)
    model = truefront.formulate(path)
    if model.component("obj_list") is None:
        objectives = list(model.component_data_objects(pyo.Objective))
        model.obj_list = pyo.ObjectiveList()
        for objective in objectives:
            model.obj_list.add(expr=objective.expr)
            model.del_component(objective)
    for objective in model.obj_list.values():
        objective.deactivate()
    config = PyAugmeconConfig(
        workers=2, solver_name="highs", write_csv=False, progress_bar=False, log_to_console=False
    )
    began = time.perf_counter()
    points = PyAugmecon(model, config).solve().points
    return {
        "seconds": time.perf_counter() - began,
        "points": [list(map(float, point)) for point in points],
    }


def pyjobshop(path: str) -> dict[str, Any]:
    from pyjobshop import Model, SolveStatus

    shop: Any = truefront.read(path)
    began, model = time.perf_counter(), Model()
    machines = {tool: model.add_machine() for tool in sorted({o.tool for o in shop.operations})}
    for operations in shop.jobs.values():
        job, previous = model.add_job(), None
        for operation in operations:
            task = model.add_task(job)
            model.add_mode(task, machines[operation.tool], operation.time)
            if previous is not None:
                model.add_end_before_start(previous, task)
            previous = task
    result = model.solve(num_workers=2, display=False)
    proved = [[float(result.objective)]] if result.status == SolveStatus.OPTIMAL else []
    return {"seconds": time.perf_counter() - began, "points": proved}


if __name__ == "__main__":
    print(json.dumps({"pyaugmecon": pyaugmecon, "pyjobshop": pyjobshop}[sys.argv[1]](sys.argv[2])))
