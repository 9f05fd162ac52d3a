"""What all pictures share."""

from collections.abc import Callable, Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from truefront.models.core.numbers import grouped
from truefront.support.files import printable

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
FILLS = ("#9CCBEC", "#F3C96B", "#8FD6BF", "#E6BCD3", "#F6F0A0", "#F0B48A", "#D9D9D9")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
LINES = ("-", "--", "-.", ":")
HATCHES = ("", "//", "..", "\\\\", "xx", "--")
INK = "#222222"
ALARM = "#C1272D"

# Draws one part of a figure on the `ax` that it is given by name.
Panel = Callable[..., Axes]


def nth(choices: tuple[str, ...], index: int) -> str:
    return choices[index % len(choices)]


def literal(text: object) -> str:
    """A user's name, which must not be read as mathematics."""
    shown = printable(str(text))
    return (shown if len(shown) <= 70 else shown[:67] + "...").replace("$", r"\$")


def axes(ax: Axes | None, size: tuple[float, float] = (7, 4.5)) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=size, layout="constrained").add_subplot()
    if ax.name != "3d":
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def label(ax: Axes, title: str, x: str = "", y: str = "") -> None:
    """Once all is drawn. Numbers are written in full, on the y axis only if it has a name."""
    ax.set_title(literal(title), loc="left", fontsize="medium")
    ax.set(xlabel=literal(x), ylabel=literal(y))
    ax.xaxis.set_major_formatter(in_full())
    digits = len(grouped(round(max(map(abs, ax.get_xlim())))))
    if digits > 6:
        ax.xaxis.set_major_locator(MaxNLocator(max(2, 50 // digits), steps=[1, 2, 5, 10]))
    if y:
        ax.yaxis.set_major_formatter(in_full())


def name_rows(ax: Axes, names: Sequence[str], size: float | str = "medium") -> None:
    """From the top down."""
    ax.set_yticks(range(len(names)), [literal(name) for name in names], fontsize=size)
    ax.set_ylim(max(1, len(names)) - 0.5, -0.5)


def in_full() -> FuncFormatter:
    """Tick labels with thousands separators, in place of an offset or a power of ten."""
    return FuncFormatter(lambda value, _: grouped(float(f"{round(value, 12) + 0.0:.13g}")))


def legend(ax: Axes, artists: Sequence[Artist], names: Sequence[str], beside: bool = False) -> None:
    if artists:
        ax.legend(
            artists,
            [literal(name) for name in names],
            frameon=False,
            fontsize="small",
            loc="upper left" if beside else "best",
            bbox_to_anchor=(1, 1) if beside else None,
            ncols=1 + beside * (len(names) // 6),
        )
