"""Four knapsacks, two optimal, one dominated and one too full, as frameworks and solvers save them.

Optuna, Platypus, jMetalPy, R and the solvers wrote the files in `cases/written` themselves.
"""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io

import truefront

WRITTEN = Path(__file__).parents[2] / "cases/written"
KNAPSACK = truefront.read(WRITTEN / "candidates/knapsack.mop")
# PuLP lists its variables as x_0, x_1, x_10, x_11, x_2.
FROM_PULP = truefront.read(WRITTEN / "candidates/knapsack-pulp.mps", add_objectives="reach=max")
BITS = ["100011110010", "110011100110", "000001001110", "111111111111"]
X = np.array([list(word) for word in BITS], int)
F = np.array([[224, 197], [206, 243], [89, 153], [310, 348]])
VERDICTS = ["pareto_optimal", "pareto_optimal", "dominated", "infeasible"]

pytestmark = pytest.mark.filterwarnings("error::truefront.InputWarning")
either_order = pytest.mark.parametrize("model", [KNAPSACK, FROM_PULP], ids=["mop", "pulp"])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def verdicts(model, source, **settings):
    points = truefront.check(model, source, solver="highs", **settings).points
    assert not any(point.misreported for point in points)
    return [point.verdict for point in points]


def saved(text):
    Path("found").write_text(text)
    return "found"


def rows(pattern, between=""):
    return "".join(
        pattern.format(*f, x=between.join(word)) + "\n" for f, word in zip(F, BITS, strict=True)
    )


@either_order
@pytest.mark.parametrize(
    "name",
    ["optuna.csv", "optuna-two-levels.csv", "optuna.json", "platypus.json", "r.csv", "FUN.*"],
)
def test_what_frameworks_write(model, name):
    (path,) = (WRITTEN / "candidates").glob(name)
    assert verdicts(model, path, negated=name == "FUN.*") == VERDICTS


@either_order
@pytest.mark.parametrize(
    "text",
    [
        "# of objectives = 2, # of constraints = 1, # of real_var = 0, # of bits of bin_var = 12, "
        "constr_violation, rank, crowding_distance\n"
        + rows("{:e}\t{:e}\t0\t{x}\t0\t1\t1e14", "\t"),
        "# NumberOfVariables=1\n# NumberOfObjectives=2\n# NumberOfConstraints=1\n//NFE=100\n"
        + rows("{x} {}.0 {}.0 0.0"),
        "Var1, Obj1, Obj2\n" + rows("{x}, {}, {}"),
        "solution,fitness\n" + rows('[{x}],"({}, {})"', " "),
        "profit,reach,x\n" + rows('{},{},"[{x}]"', ", "),
        pd.concat([pd.DataFrame(X), pd.DataFrame(F)], axis=1).to_csv(),
        json.dumps({"seed": 1, "X": X.tolist(), "F": F.tolist()}),
        json.dumps([{"X": x, "F": f} for x, f in zip(X.tolist(), F.tolist(), strict=True)]),
    ],
)
def test_solutions_in_one_cell_or_beside_their_objectives(model, text):
    assert verdicts(model, saved(text)) == VERDICTS


def test_arrays_under_any_names():
    np.savez("both.npz", X.astype(bool), F)
    scipy.io.savemat("both.mat", {"PopDec": X, "PopObj": F}, format="4")
    frame = pd.DataFrame({"genes": list(X), "profit": F[:, 0], "reach": F[:, 1]})
    for source in ("both.npz", "both.mat", frame, {"X": X, "F": F}):
        assert verdicts(KNAPSACK, source) == VERDICTS


def test_vectors_in_further_shapes():
    runs = np.empty((1, 2), object)
    runs[0] = F[:1], F[1:]
    scipy.io.savemat("runs.mat", {"runs": runs})
    frame = pd.DataFrame(F, columns=["profit", "reach"])
    frame.T.to_csv("turned.csv")
    frame.to_json("index.json", orient="index")
    with zipfile.ZipFile("packed.zip", "w") as archive:
        archive.writestr("a.csv", frame.to_csv())
    Path("last.csv").write_text(
        "f1,f2,\n" + "".join(f"{a},{b},{n}\n" for n, (a, b) in enumerate(F))
    )
    Path("r.txt").write_text("     [,1] [,2]\n" + rows("[7,]  {}  {}"))
    for name in ("runs.mat", "turned.csv", "index.json", "packed.zip", "last.csv", "r.txt"):
        assert verdicts(KNAPSACK, name) == [*VERDICTS[:3], "impossible"]


def test_values_in_an_order_that_nothing_shows():
    assert verdicts(KNAPSACK, saved(rows("{x}", " "))) == VERDICTS
    with pytest.raises(truefront.InputError, match="need their variables' names"):
        truefront.check(FROM_PULP, "found")
    as_in_the_file = X[:, [int(name[2:]) for name in FROM_PULP.names]]
    assert verdicts(FROM_PULP, np.hstack([F, as_in_the_file])) == VERDICTS


def test_a_number_is_not_taken_for_bits():
    model = WRITTEN.parent / "faults/candidates/pick.mop"
    with pytest.warns(truefront.InputWarning, match="left out population"):
        assert verdicts(model, saved("profit,reach,population\n11,16,1000\n")) == VERDICTS[:1]


@pytest.mark.parametrize("name", ["cbc", "cplex", "highs", "highs-pretty", "scip"])
def test_a_solver_s_solution_file(name):
    model = WRITTEN / "solutions" / ("cplex.lp" if name == "cplex" else "pyomo.lp")
    (point,) = truefront.check(model, WRITTEN / f"solutions/{name}.sol").points
    assert point.verdict == "pareto_optimal"
    assert list(point.objectives.values()) == pytest.approx([109])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"points": [{"objectives": ["$420", 7]}]}', r"'\$420' is not a number"),
        ('[{"name": "run", "tags": ["a"]}]', "'run' is not a number"),
        (
            'x,profit,reach\n"[1,0,0,0,1,1,1,1,0,0,1,0]",1,1\n"[1,0]",1,1\n',
            "A3.*expected 12 values",
        ),
    ],
)
def test_what_holds_no_candidates_accuses_no_one(text, message):
    with pytest.raises(truefront.InputError, match=message):
        truefront.check(KNAPSACK, saved(text))
