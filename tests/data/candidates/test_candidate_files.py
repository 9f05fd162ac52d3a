"""Candidates as heuristics, frameworks and data tools save them."""

import gzip
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import scipy.io

import truefront

CASES = Path(__file__).parents[2] / "cases"
FAULTS = CASES / "faults/candidates"
TRUE = truefront.front("mahdavi2008")
NAMES, F = list(TRUE.objectives), np.array(TRUE.vectors, float)
PICK = FAULTS / "pick.mop"
X = [[1, 1, 1, 0], [1, 1, 1, 1], [1, 0, 0, 1]]
PICKED = ["pareto_optimal", "infeasible", "pareto_optimal"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def verdicts(instance, candidates, **settings):
    return [point.verdict for point in truefront.check(instance, candidates, **settings).points]


def is_the_front(source, times=1, **settings):
    outcome = truefront.check(TRUE.instance, source, reference=TRUE, **settings)
    vectors = [
        tuple(p.objectives.values()) for p in outcome.points if p.verdict == "pareto_optimal"
    ]
    return vectors == TRUE.vectors * times and len(outcome.points) == len(vectors)


def saved(text, name="found"):
    Path(name).write_text(text)
    return name


def lines(pattern, rows=TRUE.vectors):
    return "".join(pattern.format(*row, n=n) + "\n" for n, row in enumerate(rows, 1))


@pytest.mark.parametrize(
    "name",
    [
        "pandas-default.csv",
        "pandas-default.xlsx",
        "float-noise.csv",
        "named-columns.front",
        "two-runs-appended.csv",
        "index-and-f1.csv",
        "trials.csv",
        "FUN",
        "front.npy",
    ],
)
def test_files_that_were_misread(name):
    assert is_the_front(FAULTS / name)
    assert is_the_front(shutil.copy(FAULTS / name, "renamed.json"))


def test_the_reading_is_said_in_one_line(cli):
    assert (
        "Read machining_cost from 'f1', setup_cost from 'f2', handling_cost from 'f3'; "
        "left out column 1.\n" in cli("check", "mahdavi2008", FAULTS / "index-and-f1.csv").out
    )


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("kind", [int, float, np.float32])
@pytest.mark.parametrize(
    "write",
    [
        lambda frame: frame.to_csv("found"),
        lambda frame: frame.to_csv("found", index=False),
        lambda frame: frame.to_csv("found", sep="\t"),
        lambda frame: frame.to_csv("found", sep=" "),
        lambda frame: frame.to_csv("found", sep=";", decimal=","),
        lambda frame: frame.reset_index().to_csv("found"),
        lambda frame: frame.set_axis(range(90, 0, -7)).to_csv("found"),
        lambda frame: saved(frame.to_string()),
        lambda frame: frame.to_json("found"),
        lambda frame: frame.to_json("found", orient="split"),
        lambda frame: frame.to_json("found", orient="table"),
        lambda frame: frame.to_json("found", orient="records", lines=True),
        lambda frame: (
            frame.to_json("found", orient="values") if 0 in frame else frame.to_csv("found")
        ),
        lambda frame: frame,
    ],
)
def test_what_pandas_writes(write, kind, named):
    frame = pd.DataFrame(F.astype(kind), columns=NAMES if named else None)
    written = write(frame[NAMES[::-1]] if named else frame)
    assert is_the_front("found" if written is None else written)


@pytest.mark.parametrize(
    "write",
    [
        lambda file: np.savetxt(file, F),
        lambda file: np.savetxt(file, F[:, ::-1], delimiter=",", header=",".join(NAMES[::-1])),
        lambda file: np.save(file, F.T),
        lambda file: np.save(file, F.astype(np.float32)[None]),
        lambda file: np.save(file, pd.DataFrame(F, columns=NAMES)[NAMES[::-1]].to_records()),
        lambda file: np.savez_compressed(file, X=np.ones((13, 3)), F=F),
        lambda file: scipy.io.savemat(file, {"front": F}),
        lambda file: scipy.io.savemat(file, {"out": {"x": F[:, :2], "fval": F}, "seed": 3}),
        lambda file: scipy.io.savemat(file, dict(zip(NAMES[::-1], F.T[::-1], strict=True))),
        lambda file: scipy.io.savemat(
            file, {"pop": np.array([(f,) for f in F], [("Cost", object)])}
        ),
        lambda file: np.savez(file, F=F.T, seed=1),
        lambda file: np.savez(file, **{name: F[:, [k]] for k, name in enumerate(NAMES)}),
        lambda file: file.write(gzip.compress(lines("{} {} {}").encode())),
        lambda file: file.write(str(F).encode()),
        lambda file: file.write(json.dumps(F.tolist()).encode()),
    ],
)
def test_what_numpy_and_scipy_write(write):
    with open("found", "wb") as file:
        write(file)
    assert is_the_front("found")


MOEA = "# Version=5\n# NumberOfVariables=2\n# NumberOfObjectives=3\n# NumberOfConstraints=1\n"


@pytest.mark.filterwarnings("ignore:.*left out")
@pytest.mark.parametrize(
    "text",
    [
        '"","V1","V2","V3"\n' + lines('"{n}",{},{},{}'),
        '"V1" "V2" "V3"\n' + lines('"{n}" {} {} {}'),
        '"";"X1";"X2";"X3"\n' + lines('"{n}";{},0;{};{}'),
        "# f1 f2 f3 run\n" + lines("{} {} {} 1"),
        json.dumps({"objectives": NAMES[::-1], "points": F[:, ::-1].tolist()}),
        json.dumps({"objectives": NAMES[::-1], "runs": [{"f": f} for f in F[:, ::-1].tolist()]}),
        "F_1,F_2,F_3\n" + lines("{},{},{}"),
        lines("   {:.7e}   {:.7e}   {:.7e}"),
        "# name: F\n# type: matrix\n# rows: 13\n# columns: 3\n" + lines(" {} {} {}"),
        lines("{}.0 {}.0 {}.0 "),
        lines("{},0 {},0 {},0"),
        lines("{}.000\t{}.000\t{}.000\t"),
        lines("{n} {} {} {}"),
        lines("({}, {}, {})"),
        lines("{} {} {}  # point {n}"),
        MOEA + "//NFE=100\n" + lines("0.3 2,0,1 {} {} {} 0.0") + "#\n",
        "# Problem = Shop\n# Variables = 9\n# Objectives = 3\n" + lines("{} {} {}") + "#\n",
        "Var1, Obj1, Obj2, Obj3, Constr1\n" + lines("0.5, {}, {}, {}, 0"),
        "Results of the last run\nhandling cost setup cost machining cost\n" + lines("{2} {1} {0}"),
        "seed,handling,setup,machining,runtime\n" + lines("7,{2},{1},{0},0.5"),
        "| f1 | f2 | f3 |\n|---:|---:|---:|\n" + lines("| {} | {} | {} |"),
        "number,values_0,values_1,values_2,params_a,state\n99,,,,1,FAIL\n"
        + lines("{n},{},{},{},0.2,COMPLETE"),
    ],
)
def test_what_other_programs_write(text):
    assert is_the_front(saved(text))


@pytest.mark.parametrize(
    "text",
    [
        lines("{} {} {}") + "\n\n" + lines("{} {} {}"),
        (lines("{} {} {}") + "#\n") * 2,
        (",0,1,2\n" + lines("{n},{},{},{}")) * 2,
        f"# {' '.join(NAMES)}\n{lines('{} {} {}')}# {' '.join(NAMES[::-1])}\n{lines('{2} {1} {0}')}",
    ],
)
def test_several_runs_in_one_file(text):
    assert is_the_front(saved(text), times=2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no candidates"),
        ("f1,f2,f3\n", "no candidates"),
        ("[]", "no candidates"),
        ("f1,f2,f3\nEUR,EUR,EUR\n420,750,220\n", r"cell A2\): 'EUR' is not a number"),
        ("$420,$750,$220\n435,750,205\n", r"cell A1\): '\$420' is not a number"),
        ("420 750 220\n435 nan 205\n", r"cell B2\).*not a finite number"),
        ("420,750,220\n435,750\n440,750,200\n", r"cell C2\): a value is missing"),
        ("420,750,220\n435,7,50,205\n440,750,200\n", r"cell D2\).*decimal comma"),
        ("420,750\n", "rows of 3 numbers"),
        ("7,420,750,220\n9,435,750,205\n", "--columns"),
        ("a,b,c,d\n7,420,750,220\n", "--columns"),
        ("setup_cost,a,b\n750,420,220\n", "--columns"),
        ("0,1,2\n3,4,5\n", "--header or --no-header"),
    ],
)
def test_what_cannot_be_read_is_bad_input_and_accuses_no_one(text, message):
    with pytest.raises(truefront.InputError, match=message):
        truefront.check("mahdavi2008", saved(text))


def test_an_empty_file_exits_with_2(cli):
    assert cli("check", "mahdavi2008", FAULTS / "empty.csv").status == 2


def test_flags_decide_between_two_readings(cli):
    saved(lines("{2},9,{0},{1}"))
    assert cli("check", "mahdavi2008", "found", "--columns", "3,4,1").status == 0
    assert is_the_front(saved("a,b,c,d\n" + lines("9,{},{},{}")), columns=["b", "c", "d"])
    saved("0,1\n11,6\n")
    assert verdicts(PICK, "found", header=False) == ["dominated"] * 2
    assert verdicts(PICK, "found", header=True) == ["dominated"]
    np.savez("two.npz", first=F + 1, last=F)
    with pytest.raises(truefront.InputError, match="--columns first"):
        truefront.check("mahdavi2008", "two.npz")
    assert is_the_front("two.npz", columns="last")


class Trap:
    def __reduce__(self):
        return open, ("sprung", "w")


def test_nothing_is_unpickled():
    np.save("a.npy", np.array([Trap()]))
    pd.to_pickle(Trap(), "b.csv")
    for name in ("a.npy", "b.csv"):
        with pytest.raises(truefront.InputError, match="could run code"):
            truefront.check("mahdavi2008", name)
    assert not Path("sprung").exists()


def test_a_program_s_solution_as_one_wide_row():
    outcome = truefront.check(PICK, FAULTS / "pick-wide.csv")
    assert [point.verdict for point in outcome.points] == PICKED
    assert outcome.points[1].violations == (("constraint", "room", 14, 9),)


@pytest.mark.parametrize(
    "text",
    [
        "x_0,x_1,x_2,x_3\n" + lines("{},{},{},{}", X),
        "params_x[3],params_x[2],params_x[1],params_x[0]\n" + lines("{3},{2},{1},{0}", X),
        "x1,x2,x3,x4\n" + lines("{},{},{},{}", X),
        ",0,1,2,3\n" + lines("{n},{},{},{},{}", X),
        lines("{} {} {} {}", X),
        lines("{}{}{}{}", X),
        lines("[{}, {}, {}, {}]", np.array(X, bool)),
        lines("{} {} {} {} 11 16", X),
        json.dumps([{"solution": x} for x in X]),
        json.dumps([{f"x[{j}]": v for j, v in enumerate(x)} for x in X]),
        json.dumps([{"solution": {f"x[{j}]": 1 for j, v in enumerate(x) if v}} for x in X]),
    ],
)
def test_ways_to_write_wide_rows(text):
    assert verdicts(PICK, saved(text)) == PICKED


def test_jmetal_s_two_files_bring_each_other():
    saved("11 16\n20 17\n13 9\n", "FUN.3.tsv")
    saved(lines("{} {} {} {} ", X), "VAR.3.tsv")
    for name in ("FUN.3.tsv", "VAR.3.tsv"):
        points = truefront.check(PICK, name).points
        assert [(p.verdict, p.misreported) for p in points] == list(
            zip(PICKED, [False, False, True], strict=True)
        )
    saved("0.2 0.9 0.4 0.1\n" * 3, "VAR.3.tsv")
    with pytest.warns(truefront.InputWarning, match="VAR.3.tsv is left out"):
        assert verdicts(PICK, "FUN.3.tsv")[1] == "impossible"


def test_a_solver_s_own_solution_file():
    assert verdicts(PICK, saved("# Objective value = 13\nx[0] 1\nx[3] 1\n")) == ["pareto_optimal"]


def test_half_a_solution_is_not_dropped_in_silence():
    saved("profit,reach,x[0],x[1]\n11,16,1,1\n")
    with pytest.raises(truefront.InputError, match=r"no column for x\[2\], x\[3\].*--columns"):
        truefront.check(PICK, "found")
    assert verdicts(PICK, "found", columns=["profit", "reach"]) == ["pareto_optimal"]
    with pytest.warns(truefront.InputWarning, match="left out a, b"):
        truefront.check(PICK, saved("profit,reach,a,b\n11,16,1,1\n"))


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("moncayo2014", {"{stage}": "{option}"}),
        ("mahdavi2008", {"{part}.{operation}": "{machine}/{tool}"}),
        (
            "mahdavi2008",
            {"{part}_op{operation}_machine": "{machine}", "tool[{part},{operation}]": "{tool}"},
        ),
        ("udhayakumar2010-m2", {"{job}_{operation}": "{start}"}),
        (
            "udhayakumar2010-m2",
            {"start {job} {operation}": "{start}", "{job} {operation} center": "{work_centre}"},
        ),
        (
            "dynamic-01",
            {
                "{part}-{operation}": "{machine} {tool} {home}",
                "{part}-{operation} start": "{start}",
            },
        ),
    ],
)
def test_our_own_solutions_as_wide_rows(name, cells):
    result = truefront.reference(name) if name == "dynamic-01" else truefront.front(name)
    rows = [
        {h.format(**row): c.format(**row) for row in point.rows for h, c in cells.items()}
        for point in result.points
    ]
    pd.DataFrame(rows).to_csv("found")
    points = truefront.check(name, "found", reference=result).points
    assert [(p.verdict, p.objectives) for p in points] == [
        ("pareto_optimal", p.objectives) for p in result.points
    ]


def test_positions_are_not_taken_for_options():
    stages = [stage.id for stage in truefront.read("moncayo2014").stages]
    with pytest.raises(truefront.InputError, match="'0' looks like a position"):
        truefront.check("moncayo2014", saved(",".join(stages) + "\n" + ",".join("0" * 17)))


def test_a_job_shop_schedule_needs_no_centres():
    shop = CASES / "faults/files/shop"
    plan = pd.DataFrame(truefront.solve(shop).points[0].solution).drop(columns="work_centre")
    pd.concat([plan, plan.assign(start=plan.start + 1), plan.assign(start=0)]).to_csv("found")
    assert verdicts(shop, "found") == ["pareto_optimal", "dominated", "infeasible"]
    assert truefront.evaluate(shop, plan.to_dict("records")).feasible


@pytest.mark.parametrize(("job", "task"), [(0, 0), (1, 0), (1, 1)])
def test_jobs_by_their_numbers(job, task):
    shop = CASES / "faults/files/shop"
    plan = truefront.solve(shop).points[0].rows
    rows = [(int(r["job"][1:]) - 1 + job, r["operation"] - 1 + task, r["start"]) for r in plan]
    saved("job_id,task,start_time\n" + lines("{},{},{}", rows))
    assert verdicts(shop, "found") == ["pareto_optimal"]


@pytest.mark.parametrize(
    "text",
    [
        "15\n16\n14\n",
        '{"0": 15, "1": 16, "2": 14}',
        "number,value,params_a,state\n0,15,3,COMPLETE\n1,16,2,COMPLETE\n2,14,1,COMPLETE\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*left out")
def test_values_of_a_single_objective(text):
    found = verdicts(CASES / "faults/files/shop", saved(text))
    assert found == ["pareto_optimal", "dominated", "impossible"]


def test_fortran_exponents():
    assert is_the_front(saved(lines("{:.6E} {:.6E} {:.6E}").replace("E", "D"), "front.out"))


@pytest.mark.parametrize("writer", ["truefront", "pyomo"])
def test_a_models_solutions_are_judged_against_its_file(writer):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(["new york", "oslo"], [1], within=pyo.Binary)
    model.one = pyo.Constraint(expr=sum(model.x.values()) == 1)
    model.cost = pyo.Objective(expr=2 * model.x["new york", 1] + 3 * model.x["oslo", 1])
    if writer == "pyomo":
        model.write(file := "m.lp", io_options={"symbolic_solver_labels": True})
    else:
        truefront.write(model, file := "m.mop")
    result = truefront.solve(model)
    result.save("result.json")
    for source in (result, "result.json", [result.points[0].solution]):
        assert verdicts(file, source) == ["pareto_optimal"]


def test_a_column_with_a_variable_s_name_is_never_an_objective():
    model = FAULTS / "variables.lp"
    with pytest.raises(truefront.InputError, match=r"chairs is part of a solution.*f1, f2"):
        truefront.check(model, FAULTS / "variables.csv")
    for source in ({"chairs": [10], "tables": [22.5]}, [{"tables": 22.5, "chairs": 10}]):
        with pytest.raises(truefront.InputError, match="no column for f1, f2"):
            truefront.check(model, source)
    # These two are the objectives, by the model's own word.
    assert verdicts(model, saved("f2,f1\n132.5,10\n")) == ["pareto_optimal"]


@pytest.mark.parametrize(
    ("source", "named"),
    [
        (
            '[{"objectives": [11, 16], "variables": [[true, false], [true, true], [false]]}]',
            "variables",
        ),
        ('[{"objectives": [11, 16], "genome": "ACGT"}]', "genome"),
        ('[{"objectives": [11, 16], "solution": [1, 0]}]', "solution"),
        ('{"points": [[11, 16]], "solutions": [[1, 1, 1, 0]]}', "solutions"),
        ('{"F": [[11, 16]], "X": [[0.2, 0.4, 0.1, 0.7]]}', "X"),
        ('{"F": [[11, 16]], "history": [1, 2, 3]}', "history"),
        ("point,variable,value,weight\n1,x[0],1,3\n1,x[3],1,5\n", "weight"),
        ("9,9\nprofit,reach\n11,16\n", "row 1"),
        ("profit,reach\n11,16,fine\n11,16\n", "column 3"),
        ("# Objective value = 13\nx[0] 1\nx[1] 0\nx[2] 0\nx[3] 1\nslack 1\n", "slack"),
    ],
)
def test_what_plays_no_part_is_named(source, named):
    with pytest.warns(truefront.InputWarning, match=f"left out {named}"):
        assert set(verdicts(PICK, saved(source))) == {"pareto_optimal"}


def test_variables_in_a_code_are_not_dropped_in_silence():
    with pytest.warns(truefront.InputWarning, match="left out variables.*only the vectors"):
        truefront.check(FAULTS / "gray-coded.lp", FAULTS / "gray-coded.json")


@pytest.mark.parametrize(
    ("instance", "source", "message"),
    [
        (FAULTS / "renamed.lp", FAULTS / "renamed.sol", "no variable in the solutions.*I0"),
        (PICK, [{"solution": {"a": 1, "b": 0}}], "no variable in the solutions"),
        (PICK, [[{"variable": "take_0", "value": 1}]], "no variable in the solutions"),
        (PICK, [{"solution": {"x[0]": 1, "C1": 1}}], r"name C1.*no value to x\[1\]"),
        ("moncayo2014", [{"stage": "north", "option": "1"}], "no stage in the solutions"),
    ],
)
def test_solutions_in_other_names_accuse_no_one(instance, source, message):
    with pytest.raises(truefront.InputError, match=message):
        truefront.check(instance, source)


def test_variables_with_no_value_are_named_where_that_matters():
    with pytest.warns(truefront.InputWarning, match="f1, f2, which is taken as 0"):
        truefront.check(FAULTS / "variables.lp", [{"solution": {"chairs": 10, "tables": 22.5}}])


def test_columns_that_can_be_read_in_two_ways():
    model = saved(
        "max multi-objectives\n a: x + 2 y\n b: - x - z\nst\n x + y + z <= 9\nend", "m.lp"
    )
    with pytest.raises(truefront.InputError, match=r"more than one way.*--columns"):
        truefront.check(model, saved("1 4 2\n2 3 1\n"))  # an index, or the value of x
    with pytest.warns(truefront.InputWarning, match="if they hold solutions"):
        truefront.check(FAULTS / "line.mop", saved("1 1\n"), time_limit=0)
    with pytest.warns(truefront.InputWarning, match="gain as profit, waste as reach, by position"):
        truefront.check(PICK, saved("gain,waste\n11,16\n"))
    with pytest.warns(truefront.InputWarning, match="is read as a header.*--no-header"):
        assert verdicts(PICK, saved("0,1\n11,16\n")) == ["pareto_optimal"]


def test_a_single_point():
    for source in ([11, 16], {"X": X[0], "F": [11, 16]}, pd.Series({"reach": 16, "profit": 11})):
        assert verdicts(PICK, source) == ["pareto_optimal"]


def test_each_alternative_is_a_candidate():
    model = saved("max\n a + b\nst\n a + b <= 1\nbinary\n a b\nend", "m.lp")
    result = truefront.solve(model, solver="cpsat", solutions="all")
    for name in ("r.json", "r.xlsx"):
        truefront.write(result, name)
    for source in (result, "r.json", "r.xlsx"):
        points = truefront.check(model, source, solver="cpsat").points
        assert len({str(point.rows) for point in points}) == len(points) == 2


def test_a_flexible_shop_s_schedule_as_a_wide_row_or_by_numbers():
    shop = truefront.generate("flexible_job_shop", jobs=2, operations=2, machines=2)
    rows = truefront.solve(shop, solver="cpsat").points[0].solution
    wide = {f"{r['job']}_{r['operation']}_{f}": r[f] for r in rows for f in ("machine", "start")}
    numbered = [row | {"job": int(row["job"][1:]) - 1} for row in rows]
    for source in (pd.DataFrame([wide]), pd.DataFrame(numbered), [{"solution": numbered}]):
        assert verdicts(shop, source, solver="cpsat") == ["pareto_optimal"]
