"""What all pictures share."""

from typing import Any

from truefront.support.files import printable

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
FILLS = ("#9CCBEC", "#F3C96B", "#8FD6BF", "#E6BCD3", "#F6F0A0", "#F0B48A", "#D9D9D9")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
LINES = ("-", "--", "-.", ":")
HATCHES = ("", "//", "..", "\\\\", "xx", "--")
INK = "#222222"


def nth(choices: tuple[str, ...], index: int) -> str:
    return choices[index % len(choices)]


def literal(text: object) -> str:
    """A user's name, which must not be read as mathematics."""
    shown = printable(str(text))
    return (shown if len(shown) <= 70 else shown[:67] + "...").replace("$", r"\$")


def axes(ax: Any, size: tuple[float, float] = (7, 4.5)) -> Any:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=size, layout="constrained").add_subplot()
    if ax.name != "3d":
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def label(ax: Any, title: str, x: str = "", y: str = "") -> None:
    ax.set_title(literal(title), loc="left", fontsize="medium")
    ax.set(xlabel=literal(x), ylabel=literal(y))


def legend(ax: Any, artists: list[Any], names: list[str], **settings: Any) -> None:
    if artists:
        ax.legend(
            artists, [literal(name) for name in names], frameon=False, fontsize="small", **settings
        )
