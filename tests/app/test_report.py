"""The report, in a real browser."""

import shutil
from dataclasses import replace

import pytest
from pictured import (
    HOSTILE,
    front_of_segments,
    hostile_result,
    stopped_front,
    two_jobs_with_a_spare,
)

import truefront

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@pytest.fixture(scope="module")
def browser():
    if BROWSER is None:
        pytest.skip("no Chromium or Chrome is on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=BROWSER, args=["--disable-background-networking"]
        )


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report, and afterwards insists that it raised no error and fetched nothing."""
    page, trouble = browser.new_page(), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))
    page.on(
        "request",
        lambda request: request.url.endswith("report.html") or trouble.append(request.url),
    )

    def open_report(content):
        truefront.write_report(content, tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield open_report
    page.close()
    assert trouble == []


def plan_on(page):
    return page.locator("#plan tbody tr").evaluate_all(
        "rows => rows.map(r => [...r.cells].map(c => c.textContent))"
    )


def test_clicking_a_point_shows_its_plan_limits_and_difference(opened, tmp_path):
    result = truefront.front("mahdavi2008")
    page = opened(result)
    page.locator("#front [data-entry='5']").click()
    assert page.inner_text("#name") == "Point 6: Pareto optimal"
    assert plan_on(page) == [list(map(str, row.values())) for row in result.points[5].solution]
    assert page.inner_text("#limits tbody").startswith("working time of M1\t475\t480")
    neighbour = int(page.inner_text("#difference h3").split("Point ")[1].split(":")[0])
    differing = [
        row for row in result.points[5].solution if row not in result.points[neighbour - 1].solution
    ]
    assert page.locator("#difference tbody tr").count() == len(differing) > 0
    page.keyboard.press("ArrowRight")
    with page.expect_download() as download:
        page.click("#download")
    download.value.save_as(tmp_path / "plan.csv")
    assert (
        truefront.check("mahdavi2008", tmp_path / "plan.csv").points[0].objectives
        == result.points[6].objectives
    )


def test_two_thousand_points(opened):
    options = [
        {"stage": s, "option": o, "time": o * 2**s, "cost": (1 - o) * 2**s}
        for s in range(11)
        for o in (0, 1)
    ]
    stages = [{"id": s, "demand": int(s == 10)} for s in range(11)]
    result = truefront.front(
        truefront.SupplyChain(
            stages=stages, options=options, links=[{"from": s, "to": s + 1} for s in range(10)]
        )
    )
    page = opened(result)
    page.locator("#list tbody tr").nth(1999).click()
    assert page.locator("#front [data-entry]").count() == 2048
    assert plan_on(page) == [list(row.values()) for row in result.points[1999].solution]


def test_the_report_of_a_check(opened):
    page = opened(truefront.check("mahdavi2008", "mahdavi2008.claims"))
    assert "M1 works for 550, and has 480" in page.inner_text("#findings")
    assert "exact arithmetic" in page.inner_text("#lines")
    assert "broken" in page.inner_text("#limits") and "recall" in page.inner_text("#indicators")
    page.locator("#list tbody tr").nth(2).click()
    assert "that beats it" in page.inner_text("#difference")
    assert "less than" not in page.inner_text("#values")


def test_names_stay_text_in_the_report(opened):
    page = opened(hostile_result())
    assert HOSTILE in page.inner_text("h1") and plan_on(page)[0][0] == HOSTILE
    assert page.locator("img").count() == 0


@pytest.mark.parametrize("width", [1200, 390])
def test_the_verdicts_are_in_sight_and_the_page_fits(opened, width):
    page = opened(truefront.check("mahdavi2008", "mahdavi2008.claims"))
    page.set_viewport_size({"width": width, "height": 800})
    frame, verdict = (page.locator(s).first.bounding_box() for s in ("#list", "#list .verdict"))
    assert verdict["x"] + verdict["width"] <= frame["x"] + frame["width"] <= width
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_limits_narrow_the_points(opened):
    result = truefront.reference("allocation-06")
    page = opened(result)
    assert page.text_content("#scale").startswith("Colour: setup_cost440")
    page.get_by_role("spinbutton", name="setup_cost at most").fill("530")
    page.get_by_role("spinbutton", name="handling_cost at most").fill("200")
    kept = [n for n, (_, b, c) in enumerate(result.vectors, 1) if b <= 530 and c <= 200]
    labels = [f"Point {n}" for n in kept]
    assert page.locator("#list tbody tr:visible td:first-child").all_inner_texts() == labels
    assert page.locator("#front [data-entry]:not(.excluded)").count() == len(kept) > 1
    page.locator("#list tbody tr:visible").first.click()
    page.click("#next")
    assert page.inner_text("#name").startswith(f"{labels[1]}:")
    page.get_by_role("spinbutton", name="machining_cost at most").fill("1")
    assert "0 of 52" in page.inner_text("#count") and page.is_hidden("#chosen")
    page.click("#clear")
    assert page.locator("#list tbody tr:visible").count() == 52


def test_the_network_shows_the_critical_path_of_the_chosen_point(opened):
    result = truefront.front("moncayo2014")
    page = opened(result)
    assert "228,663,000" in page.inner_text("#list")
    for number in (0, 5):
        page.locator("#list tbody tr").nth(number).click()
        done = page.locator("#path tbody td:last-child").all_inner_texts()
        assert done[-1] == str(result.vectors[number][1])
        assert page.locator("#network .stage.critical").count() == len(done)
        assert page.locator("#network .stage").count() == 17


def test_one_schedule_fills_the_page_and_has_a_time_axis(opened):
    page = opened(two_jobs_with_a_spare())
    assert page.is_hidden("#overview") and "1 points" not in page.inner_text("body")
    assert page.locator("#schedule svg").bounding_box()["width"] > 1000
    assert "1,000" in page.locator("#schedule .tick").all_text_contents()
    assert page.locator("#tools .lane").all_text_contents() == ["drill", "drill, spare 1"]
    assert page.inner_text("#spares") == "Spare tools to buy: 1 of drill, for 7."


def test_a_stopped_front_shows_what_is_proved_unless_it_was_edited(opened):
    page = opened(stopped_front())
    assert "by more than 25%" in page.inner_text("#lines") and page.locator(".band").count() == 1
    page = opened(replace(stopped_front(), edited=True))
    assert "25%" not in page.inner_text("#lines") and page.locator(".band").count() == 0


def test_any_place_on_a_segment_has_a_plan(opened, tmp_path):
    result = front_of_segments()
    page = opened(result)
    assert "1 part in 1,000,000" in page.inner_text("#lines")
    assert page.locator("#front .open").count() == 1
    box = page.locator("#front .segment").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 3, box["y"] + box["height"] / 3)
    assert page.inner_text("#name") == "Between Point 1 and Point 2: Pareto optimal"
    assert float(dict(plan_on(page))["x"]) == pytest.approx(2, abs=0.05)
    page.get_by_role("spinbutton", name="f at most").fill("1.5")
    with page.expect_download() as download:
        page.click("#download")
    download.value.save_as(tmp_path / "plan.csv")
    assert '"jump","0"\n"x","1.5"' in (tmp_path / "plan.csv").read_text()


def test_ends_that_differ_in_a_whole_variable_are_not_mixed(opened):
    page = opened(replace(front_of_segments(), segments=((0, 2),)))
    box = page.locator("#front .segment").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 3, box["y"] + box["height"] / 3)
    assert page.inner_text("#name") == "Point 1: Pareto optimal"


def test_alternatives_are_stepped_through_with_their_differences_marked(opened):
    result = truefront.front("mahdavi2008", solver="cpsat", solutions="all")
    point = next(point for point in result.points if len(point.alternatives) > 1)
    page = opened(result)
    page.locator("#list tbody tr").nth(result.points.index(point)).click()
    first = plan_on(page)
    assert page.locator("#plan tr.changed").count() == 0
    for other in point.alternatives:
        page.click("#next-plan")
        assert sorted(plan_on(page)) == sorted([*map(str, row.values())] for row in other.solution)
        changed = [row for row in plan_on(page) if row not in first]
        assert page.locator("#plan tr.changed").count() == len(changed) > 0
    assert page.is_disabled("#next-plan") and "no other" in page.text_content("#which-plan")
