"""Plots, and the report in a real browser."""

import shutil

import pytest
from matplotlib.figure import Figure

import truefront
from truefront import plot

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
HOSTILE = "</script><img src=x onerror=alert(1)>$x_^$"


def new_axes(**settings):
    return Figure().add_subplot(**settings)


def test_the_front_shows_every_point_and_the_overlay():
    result = truefront.front("mahdavi2008")
    ax = plot.front(result, {"mine": [(500, 750, 300)]}, ax=new_axes())
    drawn = [tuple(xy) for series in ax.collections for xy in series.get_offsets()]
    assert sorted(drawn) == sorted([(a, c) for a, _, c in result.vectors] + [(500, 300)])
    assert plot.front(result, ax=new_axes(projection="3d")).get_zlabel() == "setup_cost"


def test_a_gantt_chart_has_a_bar_for_each_operation():
    ax = plot.gantt(
        "udhayakumar2010-m2",
        truefront.solve("udhayakumar2010-m2").points[0],
        by="tool",
        ax=new_axes(),
    )
    assert (len(ax.patches), max(bar.get_x() + bar.get_width() for bar in ax.patches)) == (9, 36)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["T1", "T2", "T3"]


def test_the_network_marks_a_critical_path():
    ax = plot.network("moncayo2014", truefront.solve("moncayo2014").points[0], ax=new_axes())
    bold = [text.get_text() for text in ax.texts if text.get_bbox_patch().get_linewidth() > 1]
    assert sum(int(text.rpartition(" ")[2]) for text in bold) == 91


def test_convergence_and_attainment():
    truth = truefront.front("moncayo2014")
    runs = [truefront.search("moncayo2014", seed=seed, target=truth) for seed in range(3)]
    assert plot.convergence(runs[0], truth, ax=new_axes()).lines[0].get_ydata()[
        -1
    ] == pytest.approx(1)
    assert [
        len(line.get_xdata()) for line in plot.attainment(runs, truth, ax=new_axes()).lines
    ] == [11] * 3


@pytest.mark.parametrize(
    "command",
    [
        "front mahdavi2008",
        "solve mahdavi2008",
        "solve dynamic-03",
        "solve chain-07",
        "search job-tool-03 --evaluations 99",
        "check mahdavi2008 mahdavi2008.claims",
        "front mahdavi2008 --bound setup_cost=1",
    ],
)
def test_the_plot_flag(command, cli, tmp_path):
    cli(*command.split(), "--plot", "picture.png")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def hostile_result():
    rows = [{"job": HOSTILE, "operation": 1, "tool": HOSTILE, "time": 1}]
    return truefront.solve(truefront.JobTool(name=HOSTILE, work_centres=1, operations=rows))


def test_names_are_not_read_as_mathematics(tmp_path):
    plot.save(hostile_result(), tmp_path / "picture.svg")
    assert "<img" not in (tmp_path / "picture.svg").read_text()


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
    assert page.inner_text("#limits tbody").startswith("machine_time: M1\t475\t480")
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
    assert "broken" in page.inner_text("#limits") and "recall" in page.inner_text("#indicators")


def test_names_stay_text_in_the_report(opened):
    page = opened(hostile_result())
    assert HOSTILE in page.inner_text("h1") and plan_on(page)[0][0] == HOSTILE
    assert page.locator("img").count() == 0
