"""The peer: the loop over boxes that a user would write from the papers, on CP-SAT with two threads.

It minimises the sum of the objectives in one box after another, and splits the boxes at each point
(Klamroth, Lacour and Vanderpooten 2015). It takes programs in whole numbers, and prints JSON.
"""

import json
import sys
import time

import numpy as np
from ortools.sat.python import cp_model

import truefront

FAR = 2**50


def front(program):
    model = cp_model.CpModel()
    x = [
        model.new_int_var(v.lower, 2**30 if v.upper is None else v.upper, v.name)
        for v in program.variables
    ]

    def total(terms):
        return cp_model.LinearExpr.weighted_sum([x[j] for j in terms], list(terms.values()))

    for _, terms, lower, upper in program.constraints:
        model.add_linear_constraint(
            total(terms), -FAR if lower is None else lower, FAR if upper is None else upper
        )
    z = [model.new_int_var(-FAR, FAR, goal.name) for goal in program.goals]
    for value, goal in zip(z, program.goals, strict=True):
        model.add(value == goal.sign * (goal.constant + total(goal.terms)))
    model.minimize(sum(z))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 2

    boxes, is_open, points = np.full((1, len(z)), FAR), np.ones(1, bool), []
    while is_open.any():
        i = is_open.argmax()
        for value, limit in zip(z, boxes[i].tolist(), strict=True):
            value.with_domain(cp_model.Domain(-FAR, limit - 1))
        if solver.solve(model) == cp_model.INFEASIBLE:
            is_open[i] = False
            continue
        points.append(point := np.array([solver.value(value) for value in z]))
        is_hit = (point < boxes).all(axis=1)
        children = []
        for k in range(len(z)):
            cut = boxes[is_hit]
            cut[:, k] = point[k]
            rivals = np.vstack([cut, boxes[boxes[:, k] == point[k]]])
            children += [box for box in cut if (box <= rivals).all(axis=1).sum() == 1]
        boxes = np.vstack([boxes[~is_hit], *children])
        is_open = np.append(is_open[~is_hit], np.ones(len(children), bool))
    return [(point * program.signs).tolist() for point in points]


if __name__ == "__main__":
    instance, began = truefront.read(sys.argv[1]), time.perf_counter()
    vectors = front(instance)
    print(json.dumps({"seconds": time.perf_counter() - began, "points": vectors}))
