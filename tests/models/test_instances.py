"""Validation, the JSON form, and the generators."""

import json
import random

import pytest

import truefront
from truefront.models.registry import PROBLEMS


def edited(name, table, row, /, **cells):
    fields = truefront.read(name).to_dict()
    if row is None:
        return fields | cells
    fields[table][row] |= cells
    return fields


def without(name, table, column=None):
    fields = truefront.read(name).to_dict()
    fields[table] = (
        [{k: v for k, v in row.items() if k != column} for row in fields[table]]
        if column
        else fields[table][:-2]
    )
    return fields


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (without("mahdavi2008", "options", "cost"), "table options: the column 'cost' is missing"),
        (
            edited("mahdavi2008", "options", 4, tool="T9"),
            "table options, row 5, column tool: unknown id 'T9'",
        ),
        (
            edited("mahdavi2008", "machines", 1, id="M1"),
            "table machines, row 2, column id: duplicate row",
        ),
        (
            edited("mahdavi2008", "parts", 0, batch=-1),
            "table parts, row 1, column batch: -1 is negative",
        ),
        (
            edited("mahdavi2008", "tools", 2, life=float("inf")),
            "row 3, column life: inf is not a finite number",
        ),
        (edited("mahdavi2008", "tools", 2, life=float("nan")), "nan is not a finite number"),
        (edited("mahdavi2008", "tools", 2, life="1e999999999"), "more than 60 digits"),
        (edited("mahdavi2008", "tools", 2, life=True), "True is not a number"),
        (edited("mahdavi2008", "options", 0, operation=1.5), "1.5 is not a whole number"),
        (
            without("mahdavi2008", "moves"),
            "table moves: no move between 'M2' and 'M3', which part 'P1' could travel",
        ),
        (
            edited("moncayo2014", "links", 0, **{"from": "S15", "to": "S11"}),
            "the links form a cycle",
        ),
        (edited("moncayo2014", None, None, format=2), "format 2 is later"),
        (edited("moncayo2014", None, None, problem="sudoku"), "unknown problem 'sudoku'"),
        (edited("moncayo2014", None, None, links="none"), "table links: expected a list of rows"),
        (edited("udhayakumar2010-m2", None, None, work_centres=0), "at least one work centre"),
        (edited("dynamic-02", None, None, idle_weight=1.5), "1.5 is not from 0 to 1"),
        ([1, 2], "an instance is an object"),
    ],
)
def test_bad_input_names_file_table_row_and_cause(fields, message, cli, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(fields))
    outcome = cli("front", "bad.json")
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith("error: bad.json: ") and message in outcome.err


@pytest.mark.parametrize("misspelt", ["lfie", "lifetime", "tool life", "Life (min)"])
@pytest.mark.parametrize("rows", [1, 6])
@pytest.mark.filterwarnings("ignore::truefront.InputWarning")
def test_a_misspelt_limit_is_not_taken_for_unlimited(misspelt, rows):
    fields = truefront.read("mahdavi2008").to_dict()
    for row in fields["tools"][:rows]:
        row[misspelt] = row.pop("life")
    with pytest.raises(truefront.InputError, match="did you mean 'life'"):
        truefront.read(fields)


def test_an_extra_column_is_ignored_with_a_warning():
    with pytest.warns(truefront.InputWarning, match="ignored 'notes'"):
        assert truefront.read(edited("mahdavi2008", "tools", 0, notes="new")) == truefront.read(
            "mahdavi2008"
        )


def test_the_hash_ignores_row_order_and_name_but_not_content():
    fields = edited("mahdavi2008", None, None, name="other")
    random.Random(0).shuffle(fields["options"])
    assert truefront.read(fields).hash == truefront.read("mahdavi2008").hash
    assert (
        truefront.read(edited("mahdavi2008", "parts", 0, batch=21)).hash
        != truefront.read("mahdavi2008").hash
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 100_000, "nested too deeply"),
        ('{"a": 1, "a": 2}', "given twice"),
        ("", "not JSON"),
        ("9" * 5000, "too many digits"),
    ],
)
def test_unreadable_json(text, message, tmp_path):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(truefront.InputError, match=message):
        truefront.read(tmp_path / "bad.json")


def test_numbers_that_no_solver_can_carry_are_refused():
    fields = edited("jahromi2012", "options", 0, cost="1e-30")
    for solver in ("auto", "highs", "cpsat", "direct"):
        with pytest.raises(truefront.InputError, match="scaled to whole numbers"):
            truefront.front(fields, solver=solver)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_same_seed_gives_the_same_bytes(problem, cli):
    first, again, other = (cli("generate", problem, "--seed", seed).out for seed in (5, 5, 6))
    assert first == again and json.loads(first) | {"name": ""} != json.loads(other) | {"name": ""}


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("problem", ["allocation", "dynamic_allocation"])
def test_generated_shops_are_feasible_however_tight(problem, seed):
    shop = truefront.generate(
        problem, seed=seed, parts=2, operations=2, tools=1 + seed, tightness=1
    )
    assert truefront.solve(shop).status == "optimal"


def test_generator_settings(cli):
    chain = truefront.read(cli("generate", "supply_chain", "--stages", 40, "--shape", "tree").json)
    assert (len(chain.stages), len(chain.links)) == (40, 39)
    assert all(
        option.time == option.cost
        for option in truefront.generate("allocation", correlation=1).options
    )
    assert "has no setting stages" in cli("generate", "job_tool", "--stages", 3).err
    assert "parts must be a whole number" in cli("generate", "allocation", "--parts", 0).err
