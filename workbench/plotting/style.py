"""One look for each algorithm, told apart by dash and marker as well as by colour, and figure files."""

import math
import textwrap
import warnings
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from workbench.errors import printable
from workbench.formats.text import replacing

COLUMN_INCHES = 3.4
PAGE_INCHES = 7.0

STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "legend.fontsize": 8,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "figure.labelsize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.handlelength": 3.2,
    "figure.constrained_layout.use": True,
    # Journals refuse Type 3 fonts.
    "pdf.fonttype": 42,
}

# The colours are Okabe and Ito's, which colour-blind readers can tell apart.
_LOOKS: dict[str, tuple[str, str, Any, float, str]] = {
    "shortcut": ("SHORTCUT", "#000000", "-", 2.0, "o"),
    "chandran-ram": ("Chandran–Ram", "#D55E00", (0, (4, 2)), 1.2, "s"),
    "blaser": ("Bläser", "#0072B2", "-", 0.7, "^"),
    "fgm": ("Frieze–Galbiati–Maffioli", "#009E73", (0, (1, 1.2)), 1.4, "D"),
    "kowalik-mucha": ("Kowalik–Mucha", "#CC79A7", (0, (5, 1.5, 1, 1.5)), 1.2, "v"),
    "karp-steele": ("Karp–Steele", "#E69F00", (0, (8, 2)), 1.1, "P"),
    "nearest-neighbour": ("nearest neighbour", "#777777", (0, (2, 2)), 1.0, "X"),
    "christofides": ("Christofides", "#56B4E9", (0, (4, 1, 1, 1, 1, 1)), 1.1, "p"),
    "held-karp": ("Held–Karp", "#444444", (0, (1, 3)), 1.0, "<"),
    "exact": ("branch and cut", "#444444", (0, (6, 3)), 1.0, ">"),
}
_OTHER_COLOURS = ("#332288", "#882255", "#44AA99", "#999933", "#AA4499", "#117733", "#661100")
_OTHER_DASHES = ((0, (3, 1)), (0, (6, 1, 2, 1)), (0, (2, 1, 1, 1)))
_OTHER_MARKERS = "*hd8H"
_POLISH = "+polish"
_RECONSTRUCTIONS = ("chandran-ram", "blaser", "kowalik-mucha")
_LONGEST_NAME = 40

_REFERENCES = {
    "optimum": "optimum",
    "assignment-bound": "assignment bound",
    "subtour-bound": "subtour bound",
    "branch-and-cut-bound": "lower bound of branch and cut",
}


def look(algorithm: str, **changes: Any) -> dict[str, Any]:
    """Keyword arguments for `ax.plot`. They depend on the name alone, so every figure agrees."""
    base = algorithm.removesuffix(_POLISH)
    code = zlib.crc32(base.encode())
    other = "", _OTHER_COLOURS[code % 7], _OTHER_DASHES[code % 3], 1.2, _OTHER_MARKERS[code % 5]
    _, colour, dashes, width, marker = _LOOKS.get(base, other)
    style = {"color": colour, "linestyle": dashes, "linewidth": width, "marker": marker, "markersize": 3.4}
    if marker in _OTHER_MARKERS:
        style["markersize"] = 5
    if base != algorithm:
        style |= {
            "markerfacecolor": "white",
            "markeredgewidth": 0.7,
            "linewidth": 0.7,
            "linestyle": (0, (2, 1)),
        }
    return style | changes


def plain(text: object) -> str:
    """A user's text, so that matplotlib neither typesets nor hides it."""
    shown = printable(str(text))
    if len(shown) > _LONGEST_NAME:
        shown = f"{shown[: _LONGEST_NAME // 2]}…{shown[-_LONGEST_NAME // 2 :]}"
    return " " * shown.startswith("_") + shown.replace("$", r"\$")


def title_of(algorithm: str) -> str:
    base = algorithm.removesuffix(_POLISH)
    return (_LOOKS[base][0] if base in _LOOKS else plain(base)) + " + polish" * (base != algorithm)


def reference_name(kind: str) -> str:
    return _REFERENCES.get(kind, kind)


def legend_above(figure: Figure, algorithms: Iterable[str]) -> None:
    handles = [Line2D([], [], label=title_of(name), **look(name)) for name in algorithms]
    longest = max(len(str(handle.get_label())) for handle in handles)
    columns = max(1, int(figure.get_figwidth() / (0.65 + 0.055 * longest)))
    figure.legend(handles=handles, loc="outside upper center", ncols=min(columns, len(handles)))


def caption(figure: Figure, text: str, algorithms: Iterable[str]) -> None:
    """Words under a figure, which also name the algorithms that are reconstructions."""
    shown = {name.removesuffix(_POLISH) for name in algorithms}
    if names := [title_of(name) for name in _RECONSTRUCTIONS if name in shown]:
        text += f" Reconstructed: {', '.join(names)}."
    lines = math.ceil(len(text) / (figure.get_figwidth() * 16))
    figure.supxlabel(textwrap.fill(text.strip(), len(text) // max(lines, 1) + 10), fontsize=7.5)


def log_ratio_axis(ax: Axes) -> None:
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    steps = (
        (1, 2, 5)
        if high > 8 * low
        else (1, 1.5, 2, 3, 4, 6)
        if high > 2 * low
        else [k / 10 for k in range(10, 100)]
    )
    ax.yaxis.set_major_locator(LogLocator(subs=steps, numticks=99))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def column_figure(draw: Callable[[Axes], None]) -> Figure:
    figure = Figure((COLUMN_INCHES, 2.9))
    draw(figure.subplots())
    return figure


def save(draw: Callable[[], Figure], stem: Path) -> None:
    """Draw in the house style, and write PDF and PNG files that hold no date or version."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = draw()
        with replacing(stem.with_name(f"{stem.name}.png")) as draft:
            figure.savefig(draft, dpi=220, metadata={"Software": None})
        # The layout is settled, and solving it again would take as long as the drawing.
        figure.set_layout_engine("none")
        with replacing(stem.with_name(f"{stem.name}.pdf")) as draft:
            figure.savefig(draft, metadata={"CreationDate": None, "Creator": None, "Producer": None})
