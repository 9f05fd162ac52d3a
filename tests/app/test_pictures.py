"""Plots."""

import pytest
from matplotlib.figure import Figure
from pictured import front_of_segments, hostile_result, stopped_front, two_jobs_with_a_spare

import truefront
from truefront import plot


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


def test_names_are_not_read_as_mathematics(tmp_path):
    plot.save(hostile_result(), tmp_path / "picture.svg")
    assert "<img" not in (tmp_path / "picture.svg").read_text()


def test_each_copy_of_a_tool_has_a_row():
    result = two_jobs_with_a_spare()
    ax = plot.gantt(result.instance, result.points[0], by="tool", ax=new_axes())
    assert [label.get_text() for label in ax.get_yticklabels()] == ["drill", "drill, spare 1"]
    assert len({bar.get_y() for bar in ax.patches}) == 2
    assert ax.xaxis.get_major_formatter()(1500) == "1,500"


def test_the_band_lies_between_the_points_and_the_bound():
    result = stopped_front()
    ax = plot.front(result, ax=new_axes())
    (left, top), (right, bottom) = (map(float, vector) for vector in result.vectors)
    outline = ax.collections[-1].get_paths()[0]
    x, y = (left + right) / 2, (top + bottom) / 2
    places = [(x, y), (x, top * 1.01), (x, bottom * 0.99), (right * 1.0001, y), (left * 0.9999, y)]
    assert list(outline.contains_points(places)) == [True, False, False, False, False]
    assert "by more than 25%" in ax.get_title("left")


def test_segments_are_lines_and_open_ends_are_hollow():
    ax = plot.front(front_of_segments(), ax=new_axes())
    closed, lines, hollow = ax.collections
    assert closed.get_sizes()[0] < closed.get_sizes()[1]
    assert "1 part in 1,000,000" in ax.get_title("left")
    assert closed.get_offsets().tolist() == [[0, 10], [6, 1]]
    assert [ends.tolist() for ends in lines.get_segments()] == [[[0, 10], [6, 4]]]
    assert hollow.get_offsets().tolist() == [[6, 4]]
    assert hollow.get_facecolor().tolist() == [[1, 1, 1, 1]]
