"""The house style, and figure files. A figure is one column or one page wide, and is printed at that size."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

from workbench.errors import printable
from workbench.support.text import FileName, replacing, write_text

INCHES = {"column": 3.4, "page": 7.0}
SUFFIXES = (".png", ".pdf", ".txt")

STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "figure.labelsize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.5,
    "figure.constrained_layout.use": True,
    # Journals refuse Type 3 fonts.
    "pdf.fonttype": 42,
}

_LONGEST_NAME = 44
_NO_DATES = {".png": {"Software": None}, ".pdf": {"CreationDate": None, "Creator": None, "Producer": None}}
_captions: WeakKeyDictionary[Figure, str] = WeakKeyDictionary()

Drawing = Callable[[], Figure]


def plain(text: object) -> str:
    """A user's text, so that matplotlib neither typesets nor hides it."""
    shown = printable(str(text))
    if len(shown) > _LONGEST_NAME:
        shown = f"{shown[: _LONGEST_NAME // 2]}…{shown[-_LONGEST_NAME // 2 :]}"
    return " " * shown.startswith("_") + shown.replace("$", r"\$")


def new_figure(width: str, height: float) -> Figure:
    return Figure((INCHES[width], height), layout="constrained")


def captioned(figure: Figure, text: str) -> Figure:
    _captions[figure] = text
    return figure


def caption_of(figure: Figure) -> str:
    """The words that belong under one of our figures. They are never drawn into it."""
    return _captions.get(figure, "")


def log_axis(ax: Axes) -> None:
    """A logarithmic y axis with plain numbers, since exponents would be set below 8 pt."""
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    choices = ((300, (1,)), (12, (1, 2, 5)), (2, (1, 1.5, 2, 3, 4, 6)), (0, [k / 10 for k in range(10, 100)]))
    ax.yaxis.set_major_locator(
        LogLocator(subs=next(steps for span, steps in choices if high > span * low), numticks=99)
    )
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def ticks_at(ax: Axes, values: Sequence[float]) -> None:
    """Ticks at the data's own x, as many as have room, on a log scale if they grow fast."""
    values = sorted(set(values))
    is_log = (
        len(values) > 2
        and 0 < 4 * values[0] <= values[-1]
        and values[-1] - values[-2] > 1.5 * (values[1] - values[0])
    )
    ax.set_xscale("log" if is_log else "linear")
    place: Callable[[float], float] = math.log if is_log else float
    shown = values[:1]
    for value in values[1:]:
        if place(value) - place(shown[-1]) >= 0.14 * (place(values[-1]) - place(values[0])):
            shown.append(value)
    ax.set_xticks(shown, [f"{value:g}" for value in shown])
    ax.xaxis.set_minor_locator(NullLocator())


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def write_image(figure: Figure, path: Path) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, dpi=220, metadata=_NO_DATES.get(path.suffix.lower()))


def save(figure: Figure | Drawing, stem: FileName) -> None:
    """Write STEM.png, STEM.pdf and the caption STEM.txt. A function is first run, in the house style."""
    with house_style():
        figure = figure if isinstance(figure, Figure) else figure()
        write_image(figure, Path(f"{stem}.png"))
        # The layout is settled, and solving it again would take as long as the drawing.
        figure.set_layout_engine("none")
        write_image(figure, Path(f"{stem}.pdf"))
    if caption := caption_of(figure):
        write_text(Path(f"{stem}.txt"), printable(caption) + "\n")
