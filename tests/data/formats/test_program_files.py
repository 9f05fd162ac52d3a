"""MPS and LP files as other tools write them, and ours as other tools read them."""

import gzip
import itertools
from fractions import Fraction
from pathlib import Path

import highspy
import pytest
from ortools.linear_solver.python import model_builder

import truefront
from truefront.models.program.instance import Constraint, Objective, Program, Variable

CASES = Path(__file__).parents[2] / "cases"
FAULTS, WRITTEN = CASES / "faults/files", CASES / "written"
MIX = (FAULTS / "sense-before-name.mps").read_text()
TRADE_OFF = [(13, 7), (12, 3), (8, 2), (4, 1), (0, 0)]


@pytest.fixture
def read(tmp_path):
    def from_text(text, name="model.mps", **options):
        (tmp_path / name).write_text(text)
        return truefront.read(tmp_path / name, **options)

    return from_text


@pytest.mark.parametrize(
    ("name", "front"),
    [
        ("sense-in-comment.mps", [(13,)]),
        ("sense-before-name.mps", [(13,)]),
        ("huge-bounds.mps", [(13,)]),
        ("packed.mps.gz", [(13,)]),
        ("mix.lp", [(13,)]),
        ("weighted-objectives.mps", TRADE_OFF),
    ],
)
def test_files_that_were_misread(name, front, tmp_path):
    assert truefront.front(FAULTS / name).vectors == front
    (tmp_path / "no-suffix").write_bytes((FAULTS / name).read_bytes())
    assert truefront.read(tmp_path / "no-suffix") == truefront.read(FAULTS / name)


def test_an_integer_with_no_bound(read):
    text = (FAULTS / "markers-without-bounds.mps").read_text()
    for name, best, reading in (("m.mps", 7, "0 or 1, as"), ("m.mop", 13, "0 or more")):
        with pytest.warns(truefront.InputWarning, match=rf"\(x, y\) is read as {reading}"):
            assert truefront.front(read(text, name)).vectors == [(best,)]


# Each file is from the tool that it is named after. The tools were given slightly different models.
@pytest.mark.filterwarnings("ignore:.*each N row")
@pytest.mark.parametrize("form", ["lp", "mps"])
@pytest.mark.parametrize(
    ("tool", "best"),
    [
        ("gurobi", 20.83333),
        ("gurobi-two-objectives", 20),
        ("highs", 21.83333),
        ("linopy", 13.83333),
        ("ortools", 21.83333),
        ("pulp", 14.83333),
        ("pyomo", 21.83333),
        ("scip", 21.83333),
    ],
)
def test_what_other_tools_write(tool, best, form):
    result = truefront.solve(WRITTEN / form / f"{tool}.{form}", threads=1)
    assert float(result.vectors[0][0]) == pytest.approx(best, abs=1e-4)


def test_what_cplex_writes():
    best = [truefront.solve(WRITTEN / f / f"cplex.{f}").vectors[0][0] for f in ("lp", "mps")]
    assert best == pytest.approx([21.5, -7.5])
    both = truefront.read(WRITTEN / "lp/cplex-two-objectives.lp")
    assert (both.objectives, both.signs) == (("obj1", "waste"), (-1, 1))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" room 9", " room 0.9D+01"),
        (" room 9", " room 9 $ hours a day"),
        (" L room", " L room $ hours\n$ a comment"),
        (" L room", "LAZYCONS\n L room"),
        (" L room", " L room\nUSERCUTS\n G cut"),
        ("OBJSENSE\n MAX", "OBJSENSE MAXIMIZE"),
        ("OBJSENSE\n MAX", "OBJSEN\nMAX\nOBJNAME\n profit"),
        ("UP BND x 4", "UP BND x 4\n LO BND x 0"),
        (" BND", ""),
        ("\n", "\r\n"),
    ],
)
def test_ways_to_write_the_same_mps(old, new, read):
    assert read(MIX.replace(old, new)) == read(MIX)


@pytest.mark.parametrize(
    "word", ["1e20", "10E20", "1e+100", "inf", "+Infinity", "1.0D+30", "1.8e308"]
)
def test_infinity(word, read):
    program = read(MIX.replace("x 4", f"x {word}").replace("room 9", f"room {word}"))
    assert (program.variables[0].upper, program.constraints) == (None, ())


@pytest.mark.parametrize(
    ("old", "new", "warning", "x"),
    [
        ("x 4", "x -2", "negative upper bound", (None, -2)),
        ("ENDATA", " UP OTHER x 1\nENDATA", "OTHER, which is left out", (0, 4)),
        ("UP BND x 4\n UP BND y 4", "UP BND y 4\n UP B2 x 1", "B2, which is used", (0, 1)),
        (" N profit", " N spare\n N profit", "each N row", (0, 4)),
    ],
)
def test_where_solvers_disagree_there_is_a_warning(old, new, warning, x, read):
    with pytest.warns(truefront.InputWarning, match=warning):
        assert read(MIX.replace(old, new)).variables[0][1:3] == x


def test_objname_chooses_among_free_rows(read):
    text = MIX.replace("ROWS", "OBJNAME profit\nROWS\n N spare").replace(
        "RHS\n", " y spare 1\nRHS\n"
    )
    with pytest.warns(truefront.InputWarning, match="leaves out the N row spare"):
        assert read(text).objectives == ("profit",)
        assert read(text, add_objectives="spare=min").goals[1] == ("spare", {1: 1}, 0, 1)


def test_fixed_layout_with_spaces_in_names(read):
    program = read(
        "NAME          MY MODEL\nROWS\n N  NET COST\n G  MIN LOT\nCOLUMNS\n"
        "    PART A    NET COST           2.5   MIN LOT            1.0\n"
        "RHS\n              MIN LOT            4.0\nBOUNDS\n UP BND 1     PART A             6.0\nENDATA\n"
    )
    assert program.variables == (("PART A", 0, 6, False),)
    assert truefront.solve(program).points[0].objectives == {"NET COST": 10}


def test_lp_as_people_type_it(read):
    program = read(
        "MAXIMISE 3x + 2 gen - 1e1 z[-1] + 2 * x + 4 \\ per day\nSUCH THAT\n"
        "1: x + gen\n + 1 =< 10\n-2 <= x - gen <= 3\ncap-a: z[-1] > 0.5\n"
        "BOUNDS\ngen <= 5\n-infinity <= x\nz[-1] = 1\nGENERAL\nx\ngen\nEND\n",
        "model.lp",
    )
    assert program.variables == (
        ("x", None, None, True),
        ("gen", 0, 5, True),
        ("z[-1]", 1, 1, False),
    )
    assert program.goals == (("obj", {0: 5, 1: 2, 2: -10}, 4, -1),)
    assert [(c.name, c.lower, c.upper) for c in program.constraints] == [
        ("1", None, 9),
        ("R2", -2, 3),
        ("cap-a", Fraction(1, 2), None),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("min\n x + [ x ^ 2 ] / 2\nst\n x >= 1\nend", "line 2.*must be linear"),
        ("min\n x\nst\n x >= 1 + y\n - y <= 2\nend", "line 4.*ends with one number"),
        ("min\n x\nst\n c: x y >= 1\nend", "line 4.*not 'y'"),
        ("min\n x\nst\n x >= 1\n", "cut short"),
        ("min\n x\nst\n x >= inf\nend", "no value meets"),
        ("min\n x\nst\nGeneral Constraints\n g: x = MAX ( y , z )\nend", "not linear"),
        ("min\n x\nst\nbounds\n x >= 2\nsemi\n x\nend", "needs an upper bound on x"),
        ("max: 3x + 2y;\nc1: x + y <= 4;\n", "lp_solve"),
        (MIX.replace("ENDATA", "QUADOBJ\n x x 1\nENDATA"), "QUADOBJ is not linear"),
        (MIX.replace("room 2", "rooom 2"), "line 9, in COLUMNS: unknown row 'rooom'"),
    ],
)
def test_what_cannot_be_read_says_why(text, message, read):
    with pytest.raises(truefront.InputError, match=message):
        read(text, "model.txt")


@pytest.mark.parametrize(
    ("rows", "sections", "allowed"),
    [
        (
            "",
            "2 <= x <= 3\n-2 <= y <= -2\nsemi\nx y",
            lambda x, y, z, b: x in (0, 2, 3) and y in (0, -2),
        ),
        ("i: b = 1 -> x - y >= 2", "", lambda x, y, z, b: not b or x - y >= 2),
        ("i: b = 0 -> x + z = 1", "", lambda x, y, z, b: b or x + z == 1),
        ("", "sos\ns: S1:: x:1 y:2 z:3", lambda *v: sum(map(bool, v[:3])) <= 1),
        (
            "",
            "sos\ns: S2:: x:2 y:1 z:3 b:4",
            lambda x, y, z, b: not (y and (z or b)) and not (x and b),
        ),
    ],
)
def test_conditions_keep_the_same_solutions(rows, sections, allowed, read):
    program = read(
        f"min\nx + y + z + b\nst\nz <= 2\n{rows}\nbinary\nb\ngeneral\nx y z\n"
        f"bounds\n-1 <= x <= 3\n-2 <= y <= 1\n{sections}\nend",
        "model.lp",
    )
    names = [variable.name for variable in program.variables]
    for values in itertools.product(range(-1, 4), range(-2, 2), range(3), range(2)):
        assert bool(allowed(*values)) == any(
            program.evaluate(
                [{"variable": n, "value": v} for n, v in zip(names, values + more, strict=True)]
            ).feasible
            for more in itertools.product((0, 1), repeat=len(names) - 4)
        )


AWKWARD = Program(
    "a b",
    [
        Variable("RHS", Fraction(-1, 3), Fraction(10, 3), False),
        Variable("e1 x", None, Fraction(-4, 3), True),
    ],
    [Constraint("name", {0: Fraction(1, 7), 1: 1}, -5, 2)],
    [Objective("gain", {0: 3, 1: 2}, 1, -1), Objective("size", {1: 1}, 8, 1)],
)
CROSSED = Program("c", AWKWARD.variables, [Constraint("c", {0: 1}, 2, 1)], AWKWARD.goals)


@pytest.mark.parametrize("name", ["m.mop", "m.mps", "m.lp", "m.mps.gz"])
@pytest.mark.parametrize(("program", "best"), [(AWKWARD, 7), (CROSSED, None)])
def test_what_we_write_others_read(program, best, name, tmp_path):
    truefront.write(program, path := tmp_path / name)
    back = truefront.front(path, threads=1)
    assert (back.objectives, back.instance.signs) == (("gain", "size"), (-1, 1))
    assert [float(v) for vector in back.vectors for v in vector] == pytest.approx(
        [7, 6, 5, 5, 3, 4, 1, 3] if best else []
    )

    text = (gzip.decompress if name.endswith("gz") else bytes)(path.read_bytes()).decode()
    (plain := tmp_path / ("plain.lp" if name == "m.lp" else "plain.mps")).write_text(text)
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(plain)) != highspy.HighsStatus.kError
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert (highs.getObjectiveValue() if solved else None) == pytest.approx(best)
    if name != "m.lp":  # OR-Tools has no reader for CPLEX's LP format
        model, scip = model_builder.Model(), model_builder.Solver("scip")
        assert model.import_from_mps_string(text)
        solved = scip.solve(model) == model_builder.SolveStatus.OPTIMAL
        assert (scip.objective_value if solved else None) == pytest.approx(best)


WORKSHOP = (FAULTS / "mix.lp").read_text()


@pytest.mark.parametrize(
    "row",
    [
        "waste: 2 x + y <= 1e30",
        "c_u_waste_: 2 x + y <= 99",
        "waste#7: 2 x + y >= 0",
        "is: waste - 2 x - y = 0",
    ],
)
def test_a_row_or_a_variable_as_a_further_objective(row, cli):
    Path("m.lp").write_text(WORKSHOP.replace("Bounds", f" {row}\nBounds"))
    result = cli("front", "m.lp", "--add-objective", "waste=min", "--json", "-o", "r.json").json
    assert result["objectives"] == ["profit", "waste"]
    assert [tuple(point["objectives"].values()) for point in result["points"]] == TRADE_OFF
    assert cli("check", "m.lp", "r.json", "--add-objective", "waste=min").status == 0


def test_a_second_file_as_a_further_objective(cli):
    Path("gain.lp").write_text(WORKSHOP.replace("profit", "OBJ"))
    other = WORKSHOP.replace("Maximize\n profit: 3 x + 4 y", "Minimize\n OBJ: y + 2 x")
    Path("waste.lp").write_text(other)
    result = truefront.front(truefront.read("gain.lp", add_objectives=["waste.lp"]))
    assert (result.objectives, result.vectors) == (("gain", "waste"), TRADE_OFF)
    Path("waste.lp").write_text(other.replace("<= 9", "<= 8"))
    assert "differ in the row room" in cli("front", "gain.lp", "--add-objective", "waste.lp").err


@pytest.mark.parametrize(
    ("added", "message"),
    [
        ("room", "room=min or room=max"),
        ("rom=min", "did you mean room"),
        ("room=least", "min or max"),
        ("same=min", "is an equation"),
    ],
)
def test_a_further_objective_that_is_unclear(added, message, read):
    with pytest.raises(truefront.InputError, match=message):
        read(WORKSHOP.replace("Bounds", " same: x - y = 0\nBounds"), "m.lp", add_objectives=added)


def test_a_program_in_doubles_is_not_multiplied_through_by_millions(tmp_path):
    terms = {0: Fraction(1, 9973), 1: Fraction(1, 9967)}
    variables = [Variable(name, 0, None, False) for name in "xy"]
    program = Program("p", variables, [Constraint("c", terms, 1, None)], [Objective("f", terms)])
    truefront.write(program, tmp_path / "p.mps")
    again = truefront.read(tmp_path / "p.mps")
    assert again.variables == program.variables
    for written in (*again.constraints, *again.goals):
        assert list(map(float, written.terms.values())) == [1 / 9973, 1 / 9967]


@pytest.mark.parametrize(
    ("name", "best"), [("star-name.mps", -8), ("lazy-level.mps", -2), ("sos-marker.mps", -4)]
)
def test_what_the_solvers_read(name, best):
    assert truefront.solve(FAULTS / name).vectors == [(best,)]


def test_sets_between_markers_are_of_either_type(read):
    text = (FAULTS / "sos-marker.mps").read_text()
    for opening, best in ((" S2 s1", -7), ("    s1", -4)):
        assert truefront.solve(read(text.replace(" S1 s1", opening))).vectors == [(best,)]


def test_an_indented_comment_is_still_one(read):
    comments = "COLUMNS\n  * room is in hours\n  * x room 5\n  *** 2 ***\n"
    assert read(MIX.replace("COLUMNS\n", comments)) == read(MIX)
    with pytest.raises(truefront.InputError, match="unknown row 'rooom'"):
        read(MIX.replace("COLUMNS\n", "COLUMNS\n  *z rooom 5\n"))


HYPHENS = (FAULTS / "hyphen-names.lp").read_text()


@pytest.mark.filterwarnings("ignore:.*read as one name")
@pytest.mark.parametrize("names", [("x-1", "x-2"), ("new-york", "los-angeles"), ("a+b", "c+1")])
def test_a_word_that_may_be_a_name_or_a_sum(names, read):
    text = HYPHENS.replace("x-1", names[0]).replace("x-2", names[1])
    with pytest.raises(truefront.InputError, match=r"one name.*or a sum.*spaces.*Bounds"):
        read(text, "m.lp")
    bounded = read(text.replace("Bounds", f"Bounds\n {names[0]} >= 0"), "m.lp")
    stamped = read("\\ LP format - for model browsing.\n" + text, "m.lp")
    assert bounded == stamped and bounded.names == names
    assert truefront.solve(bounded).vectors == [(22,)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("objective", "row"),
    [
        ("3x-2y", "x+y <= 4"),
        ("3 x - 2 y", "x+y <= 4"),
        ("3 x - 2 y", "x+y+1 <= 5"),
        ("3 x - 2 y\\a day", "-x - y >= -4"),
        ("x+x+x-y-y", "x+y <= 4"),
        ("3*x - 2*y", "x+y<=4"),
    ],
)
def test_sums_without_spaces(objective, row, read):
    program = read(f"max\n {objective}\nst\n c: {row}\nend", "m.lp")
    assert (program.names, truefront.solve(program).vectors) == (("x", "y"), [(12,)])


def test_a_square_is_not_taken_for_a_name(read):
    with pytest.raises(truefront.InputError, match="must be linear"):
        read("min\n x^2 + y^2\nst\n c: x*y >= 1\nend", "m.lp")


def test_a_bound_that_is_given_twice(read):
    with pytest.warns(truefront.InputWarning, match=r"given twice \(x\)"):
        assert truefront.solve(FAULTS / "bound-twice.mps").vectors == [(0,)]
    for second in ("UP BND x 6", "FR BND x", "BV BND x", "FX BND x 2"):
        with pytest.raises(truefront.InputError, match="bound of x is given twice"):
            read(MIX.replace("ENDATA", f" {second}\nENDATA"))
    with pytest.warns(truefront.InputWarning, match="bound of x is given twice"):
        assert read("max\n x\nst\nbounds\n x <= 4\n x <= 6\nend", "m.lp").variables[0].upper == 6
    with pytest.warns(truefront.InputWarning, match="binary x has wider bounds"):
        assert read("max\n x\nst\nbounds\n x <= 4\nbin\n x\nend", "m.lp").variables[0].upper == 1


def test_the_sense_of_any_objective_can_be_set(cli):
    flags = "--add-objective", "OBJROW=max", "--add-objective", "waste=min"
    points = cli("front", FAULTS / "no-sense.mps", *flags, "--json").json["points"]
    vectors = sorted(tuple(point["objectives"].values()) for point in points)
    assert vectors == [(5, -4), (9, -3), (13, -2), (14, 2)]
    turned = truefront.read(FAULTS / "weighted-objectives.mps")
    assert truefront.read(turned, add_objectives={turned.objectives[1]: "max"}).signs == (-1, -1)


@pytest.mark.parametrize("row", ["5 >= x + y <= 8", "5 <= x + y >= 2", "3 = x + y <= 8"])
def test_a_row_with_two_limits_on_one_side_is_refused(read, row):
    text = "Maximize\n x + y\nSubject To\n c: {}\nEnd\n"
    assert read(text.format("8 >= x + y >= 5"), "m.lp").constraints[0][2:] == (5, 8)
    with pytest.raises(truefront.InputError, match=r"line 4.*a lower and one an upper"):
        read(text.format(row), "m.lp")


def test_an_integer_flag_in_json_is_never_taken_for_false():
    variables = [Variable("x", 0, Fraction(5, 2), True)]
    program = Program("m", variables, [], [Objective("gain", {0: 1}, 0, -1)])
    fields = program.to_dict()
    fields["variables"][0]["integer"] = 1
    assert truefront.read(fields) == program
    fields["variables"][0]["integer"] = "yes"
    with pytest.raises(truefront.InputError, match="yes"):
        truefront.read(fields)
