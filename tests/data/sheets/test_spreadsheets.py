"""Files as people have them."""

import random
import re
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from tiny import PROBLEMS

import truefront

CHAIN = truefront.read("moncayo2014")
AWKWARD = [
    "=1+1",
    "<script>",
    "[red]",
    "$x_",
    " padded ",
    "'quoted",
    "'=x",
    "1.0",
    "1",
    "007",
    "-",
    "a,b;c",
    "Ünï",
    "two\nlines",
    "#N/A",
    "Total",
]


def rewritten(tmp_path, change, encoding="utf-8", instance=CHAIN, rename=str):
    truefront.write(instance, tmp_path / "clean")
    (tmp_path / "messy").mkdir()
    for path in (tmp_path / "clean").iterdir():
        (tmp_path / "messy" / rename(path.name)).write_text(
            change(path.read_text("utf-8-sig")), encoding, newline=""
        )
    return tmp_path / "messy"


def european(text):
    return text.replace(",", ";").replace(".", ",")


def shouting_header(text):
    header, _, rest = text.partition("\n")
    return " " + header.upper().replace(",", " , ") + "\n" + rest


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "change",
    [
        european,
        shouting_header,
        lambda text: text.replace(",", "\t").replace("\n", "\r\n"),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: "Données, 2026\n,,\n" + text.replace("\n", "\n\n"),
        lambda text: re.sub(r"(S\d+),(\d),", r"\1,\2.0,", text),
        lambda text: text.replace("133.25", "133.25000000000003"),
    ],
)
def test_messy_folders_read_as_clean_ones(change, encoding, tmp_path):
    assert (
        truefront.read(
            rewritten(tmp_path, change, encoding, rename=lambda name: f" {name.title()}")
        )
        == CHAIN
    )


@pytest.mark.parametrize(
    ("change", "life"),
    [
        (lambda text: text.replace("1200", '"1,200.5"'), 1200.5),
        (lambda text: european(text).replace("1200", "1.200,5"), 1200.5),
        (lambda text: text.replace("1200", "1 200"), 1200),
        (lambda text: text.replace("1200", '"1,200"').replace("800", "800.5"), 1200),
        (lambda text: european(text).replace("1200", "1,250").replace("800", "800,5"), 1.25),
    ],
)
def test_thousands_separators(change, life, tmp_path):
    assert truefront.read(rewritten(tmp_path, change, instance="mahdavi2008")).tools[2].life == life


def test_all_problems_are_reported_at_once_with_their_cells(tmp_path):
    def change(text):
        return "Title\n" + text.replace("1200", '"1,200"').replace("M2,230", "M2,lots").replace(
            "P3,15", "P4,15"
        )

    with pytest.raises(truefront.InputError) as caught:
        truefront.read(rewritten(tmp_path, change, instance="mahdavi2008"))
    assert "tools.csv: table tools, row 5, column life (cell B5): '1,200' is ambiguous" in str(
        caught.value
    )
    assert (
        "machines.csv: table machines, row 4, column setup_cost (cell B4): 'lots' is not a number"
        in str(caught.value)
    )
    assert "unknown id 'P3'" in str(caught.value)


def test_a_row_of_totals_is_not_taken_for_a_machine(tmp_path):
    def change(text):
        return text + "Total,750,1440,14\n" * text.startswith("id,setup_cost")

    with pytest.raises(truefront.InputError, match=r"cell A5.*row of totals"):
        truefront.read(rewritten(tmp_path, change, instance="mahdavi2008"))


def workbook_with(tmp_path, change, name="udhayakumar2010-m2"):
    truefront.write(name, path := tmp_path / "shop.xlsx")
    change(book := openpyxl.load_workbook(path))
    book.save(path)
    return path


def test_a_messy_workbook(tmp_path):
    def change(book):
        sheet = book["operations"]
        sheet["D2"], sheet["D3"], sheet["B2"], sheet["F1"] = "3", 8.000000000000002, 1.0, "Remarks"
        sheet.insert_rows(1, 2)
        sheet["A1"], sheet.title = "Week 12", " OPERATIONS "
        book["settings"]["A5"] = "Work Centers"

    with pytest.warns(truefront.InputWarning, match="remarks"):
        assert truefront.read(workbook_with(tmp_path, change)) == truefront.read(
            "udhayakumar2010-m2"
        )


@pytest.mark.parametrize(
    ("value", "message"), [("=400*2", "no stored value"), ("#DIV/0!", "not a number")]
)
def test_a_limit_whose_formula_failed_is_not_unlimited(value, message, tmp_path):
    with pytest.raises(truefront.InputError, match=rf"\(cell B2\).*{message}"):
        truefront.read(
            workbook_with(tmp_path, lambda book: book["tools"].cell(2, 2, value), "mahdavi2008")
        )


def test_a_workbook_that_unpacks_to_too_much(tmp_path):
    path = workbook_with(tmp_path, lambda book: None)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/big.xml", "w") as member,
    ):
        for _ in range(21):
            member.write(bytes(10_000_000))
    with pytest.raises(truefront.InputError, match="unpacks to more than 200 MB"):
        truefront.read(path)


@pytest.mark.parametrize("target", ["shop.xlsx", "shop", "shop.json"])
def test_awkward_names_and_numbers_survive_and_stay_text(target, tmp_path):
    times = ["0.30000000000000004", "1.234", "123456789012345678901", "0.000000001"]
    rows = [
        {"job": name, "operation": 1, "tool": name, "time": times[i % 4]}
        for i, name in enumerate(AWKWARD)
    ]
    shop = truefront.JobTool(name="=cmd()", work_centres=2, operations=rows)
    truefront.write(shop, tmp_path / target)
    assert truefront.read(tmp_path / target).to_dict() == shop.to_dict()
    if target.endswith("xlsx"):
        assert "f" not in {
            cell.data_type
            for sheet in openpyxl.load_workbook(tmp_path / target)
            for row in sheet
            for cell in row
        }
    if target == "shop":
        assert not re.search(
            r"(^|,)[=+@-]", (tmp_path / "shop/operations.csv").read_text("utf-8-sig"), re.MULTILINE
        )


@pytest.mark.parametrize("problem", [name for name in PROBLEMS if name != "program"])
@given(data=st.data())
def test_convert_loses_nothing(problem, tmp_path_factory, data):
    instance = data.draw(PROBLEMS[problem])
    path = tmp_path_factory.mktemp("convert") / data.draw(
        st.sampled_from(["a.xlsx", "a", "a.json"])
    )
    truefront.write(instance, path)
    assert truefront.read(path).to_dict() == instance.to_dict()


@pytest.mark.parametrize("problem", [name for name in PROBLEMS if name != "program"])
def test_a_blank_workbook_solves_and_is_not_written_over(problem, cli):
    assert cli("convert", problem, "blank.xlsx").status == 0
    assert cli("front", "blank.xlsx", "--json").json["status"] == "complete"
    assert "exists" in cli("convert", problem, "blank.xlsx").err


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "front", "json"])
@pytest.mark.parametrize("name", ["mahdavi2008", "dynamic-03", "udhayakumar2010-m2"])
def test_an_exported_result_checks_as_the_true_front(name, suffix, cli):
    cli("front", name, "-o", "result.json")
    assert cli("convert", "result.json", f"copy.{suffix}").status == 0
    outcome = cli("check", name, f"copy.{suffix}", "--json")
    assert (outcome.status, outcome.json["indicators"]["recall"]) == (0, 1)
    assert (outcome.json["points"][0]["solution"] is not None) == (suffix in ("xlsx", "json"))


@pytest.mark.parametrize(
    "text",
    [
        "228663000,91\n229338000,82\n",
        "2.28663e+08   91\n2.29338e+08   82\n",
        "Run 7\nLead Time;COGS\n91;228.663.000,00\n82;229.338.000,00\n",
        "# lead_time cogs\n91 228663000\n# second run\n82 229338000\n",
        "Lead time (days),COGS (EUR)\n91,228663000\n82,229338000\n",
        "% from MATLAB\nVar1,Var2\n228663000,91\n229338000,82\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*the columns are read as cogs, lead_time")
def test_vectors_in_csv(text, tmp_path):
    (tmp_path / "found.csv").write_text(text)
    assert [p.verdict for p in truefront.check(CHAIN, tmp_path / "found.csv").points] == [
        "pareto_optimal",
        "dominated",
    ]


@pytest.mark.filterwarnings("ignore::truefront.InputWarning")
@pytest.mark.parametrize(
    "target",
    [
        "a.json",
        "a.mop",
        "a.jsp",
        "a.xlsx",
        "a/options.csv",
        "a/settings.csv",
        "r.json",
        "r.csv",
        "r.front",
    ],
)
def test_fuzzed_files_give_only_clear_errors(target, tmp_path):
    result, path = truefront.front("jahromi2012"), tmp_path / target
    source = path.parent if "/" in target else path
    if target == "a.jsp":
        path.write_text("2 2\n0 3 1 2\n0 1 1 4\n")
    else:
        truefront.write(result if target[0] == "r" else "jahromi2012", source)
    readers = (
        [lambda: truefront.check(result.instance, path, reference=result)]
        if target[0] == "r"
        else [lambda: truefront.read(source)]
    )
    if target == "r.json":
        readers.append(lambda: truefront.write_report(path, tmp_path / "page.html"))
    tokens = re.findall(rb'"[^"\n]*"|[\w.]+|.', path.read_bytes(), re.DOTALL)
    junk = [
        b"",
        b"-1",
        b"1e999",
        b"null",
        b"[]",
        b"{}",
        b'"x"',
        b"true",
        b"\0",
        b"\xff",
        b'"',
        b"\n",
        b",",
        b"0",
        b"NaN",
        b"1/0",
    ]
    rng, refused = random.Random(target), 0
    for _ in range(250):
        changed = list(tokens)
        for _ in range(rng.randint(1, 2)):
            changed[rng.randrange(len(changed))] = rng.choice(
                junk if rng.random() < 0.7 else tokens
            )
        path.write_bytes(b"".join(changed))
        for read in readers:
            refused += 1
            with suppress(truefront.InputError):
                read()
                refused -= 1
    assert refused > 0 or target == "r.front"
