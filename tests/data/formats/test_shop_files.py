"""Job shops in their several layouts, and workbooks with merged cells or in other formats."""

from pathlib import Path

import openpyxl
import pytest

import truefront

CASES = Path(__file__).parents[2] / "cases"
FAULTS, WORKBOOKS = CASES / "faults/files", CASES / "written/workbooks"


@pytest.mark.parametrize(
    ("name", "makespan"), [("shop", 15), ("shop-taillard.txt", 15), ("shop-ragged.jsp", 14)]
)
def test_job_shops(name, makespan):
    assert truefront.front(FAULTS / name).vectors == [(makespan,)]


@pytest.mark.parametrize(
    "text",
    [
        "2 2\n3 2\n1 4\n1 2\n2 1\n",
        "2 2\n2 1 3 2 2\n2 2 1 1 4\n",
        "2\t2\r\nMachines\r\n1\t2\r\n2\t1\r\nTimes\r\n3\t2\r\n1\t4\r\n",
        "+++++\n instance x\n 2x2 shop, after no one\n 2 2\n 1 3 2 2 -1 -1\n 2 1 1 4 -1 -1\n +++++\n EOF\n",
    ],
)
def test_layouts_of_one_job_shop(text, tmp_path):
    (tmp_path / "shop.dat").write_text(text)
    assert truefront.read(tmp_path / "shop.dat").operations == (
        ("J1", 1, "M1", 3),
        ("J1", 2, "M2", 2),
        ("J2", 1, "M2", 1),
        ("J2", 2, "M1", 4),
    )


@pytest.mark.parametrize("suffix", ["txt", "csv", "json", "mps"])
def test_the_first_of_taillard_s_instances_under_any_name(suffix, tmp_path):
    text = (FAULTS / "shop-taillard.txt").read_text()
    (tmp_path / f"shop.{suffix}").write_text(text + text.replace("5 3 4", "9 9 9"))
    with pytest.warns(truefront.InputWarning, match="holds 2 instances"):
        shop = truefront.read(tmp_path / f"shop.{suffix}")
    assert shop.operations == truefront.read(FAULTS / "shop-taillard.txt").operations


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 2\n0 3 1 2\n0 1 1 4\n", "3 jobs are announced and 2 lines follow"),
        ("2 2 1 0 0\nprocessing times :\n1 2\n2 1\n", "flow shops"),
        ("2 2\n3 2\n1 4\n1 2\n2 7\n", "line 5: a machine's number"),
        ("Dear colleague,\n", "none of the forms"),
    ],
)
def test_what_is_not_a_job_shop(text, message, tmp_path):
    (tmp_path / "shop.txt").write_text(text)
    with pytest.raises(truefront.InputError, match=message):
        truefront.read(tmp_path / "shop.txt")


@pytest.mark.parametrize(
    "path",
    [
        FAULTS / "merged-cells.xlsx",
        *(WORKBOOKS / name for name in ("merged.xls", "merged.ods", "pandas-merged.ods")),
    ],
)
def test_a_merged_cell_gives_its_value_to_all_that_it_covers(path):
    assert truefront.read(path) == truefront.read("mahdavi2008")


def test_cells_merged_for_their_looks(tmp_path):
    truefront.write("mahdavi2008", path := tmp_path / "shop.xlsx")
    sheet = (book := openpyxl.load_workbook(path))["parts"]
    sheet.insert_rows(2)
    sheet.insert_rows(1)
    sheet["A1"] = "This week's parts"
    for cells in ("A1:C1", "A2:A3", "B2:C3", "B4:C4"):
        sheet.merge_cells(cells)
    book.save(path)
    assert truefront.read(path) == truefront.read("mahdavi2008")


def test_a_workbook_from_pandas_under_any_name(tmp_path):
    (tmp_path / "chain").write_bytes((WORKBOOKS / "pandas.ods").read_bytes())
    assert truefront.read(tmp_path / "chain") == truefront.read("moncayo2014")


@pytest.mark.parametrize("name", ["error.xls", "error.ods"])
def test_a_limit_that_is_an_error_is_not_unlimited(name):
    with pytest.raises(truefront.InputError, match=r"tools.*\(cell B2\).*not a number"):
        truefront.read(WORKBOOKS / name)


def test_a_flow_shop_is_solved_as_a_job_shop_and_says_so():
    with pytest.warns(truefront.InputWarning, match="same route.*job shop"):
        assert truefront.solve(FAULTS / "flow-shop.txt").vectors == [(23,)]


def test_a_sheet_of_too_many_cells_is_refused_before_it_is_loaded(tmp_path):
    with pytest.raises(truefront.InputError, match="too many cells"):
        truefront.read(FAULTS / "repeated-cell.ods")
    truefront.write("mahdavi2008", path := tmp_path / "shop.xlsx")
    sheet = (book := openpyxl.load_workbook(path)).create_sheet("notes")
    sheet["A1"], sheet["XFD900000"] = "far", "apart"
    sheet.merge_cells("A1:B1")
    book.save(path)
    with pytest.warns(truefront.InputWarning, match="notes"):  # two cells are not too many
        assert truefront.read(path) == truefront.read("mahdavi2008")
