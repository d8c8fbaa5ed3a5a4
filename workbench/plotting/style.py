"""The house style, and figure files. A figure is one column or one page wide, and is printed at that size."""

import io
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

from workbench.errors import notify, printable
from workbench.plotting.fonts import add_fallback_fonts, lacking_notice
from workbench.support.latex_text import latex_text, unsettable, unsettable_notice
from workbench.support.text import FileName, replacing, write_text

INCHES = {"column": 3.4, "page": 7.0}

#: The house style, as a dictionary of matplotlib's rcParams.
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

# An x axis whose values span more than this factor is logarithmic.
LOGARITHMIC_FROM = 10

_LONGEST_NAME = 44
# Two panels share the width of a column only if their titles are no longer.
_LONGEST_NARROW_TITLE = 20
_DOTS_AN_INCH = 220
_DOTS_AN_INCH_ON_SCREEN = 120
# Two ticks are at least this share of the axis apart.
_TICK_ROOM = 0.14
# Without these, a figure's files are the same whenever it is drawn.
_NO_DATES = {".png": {"Software": None}, ".pdf": {"CreationDate": None, "Creator": None, "Producer": None}}
_captions: WeakKeyDictionary[Figure, str] = WeakKeyDictionary()

# A figure that is yet to be drawn, perhaps in another process.
Drawing = Callable[[], Figure]


def plain(text: object, longest: int = _LONGEST_NAME) -> str:
    """A user's text, so that matplotlib neither typesets nor hides it. A longer one loses its middle."""
    shown = printable(str(text))
    if len(shown) > longest:
        half = longest // 2
        shown = f"{shown[:half]}…{shown[-half:]}"
    # A legend leaves out a label that starts with an underscore.
    if shown.startswith("_"):
        shown = " " + shown
    return shown.replace("$", r"\$")


def new_figure(width: str, height: float) -> Figure:
    """An empty figure, a "column" or a "page" wide. `height` is in inches."""
    figure = Figure((INCHES[width], height), layout="constrained")
    # A notebook knows how to show a figure only once pyplot has made one. Until then it asks for this.
    vars(figure)["_repr_png_"] = partial(_png_of, figure)
    return figure


def figure_of_panels(
    titles: list[str], width: str, shares_x: bool, shares_y: bool = True
) -> tuple[Figure, list[Axes]]:
    """A figure with a pair of axes for each title."""
    most_columns = 3
    if width == "column":
        most_columns = 1 if max(map(len, titles)) > _LONGEST_NARROW_TITLE else 2
    rows = math.ceil(len(titles) / most_columns)
    columns = math.ceil(len(titles) / rows)
    row_height = 2.0 if len(titles) == 1 or width == "page" else 1.6
    figure = new_figure(width, 0.45 + rows * row_height)
    for number, ax in enumerate(
        figure.subplots(rows, columns, sharex=shares_x, sharey=shares_y, squeeze=False).flat
    ):
        if number >= len(titles):
            ax.remove()
            continue
        ax.set_title(titles[number])
        has_panel_below = number + columns < len(titles)
        ax.tick_params(labelbottom=not (shares_x and has_panel_below))
    return figure, figure.axes


def _png_of(figure: Figure) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DOTS_AN_INCH_ON_SCREEN)
    return image.getvalue()


def captioned(figure: Figure, text: str) -> Figure:
    """The same figure, which `caption_of` now knows this text for."""
    _captions[figure] = text
    return figure


def caption_of(figure: Figure) -> str:
    """The words that belong under one of our figures. They are never drawn into it.

    Parameters
    ----------
    figure
        One from `rows_figure`, `ratio_figure` or `draw_steps`.

    Returns
    -------
    str
        The caption; empty for any other figure.

    Examples
    --------
    >>> import workbench as wb
    >>> figure = wb.plotting.draw_steps(wb.record(wb.generate("euclidean", n=3), "fgm"))
    >>> wb.plotting.caption_of(figure)
    'euclidean-n3-seed0. Each title ends in the weight of the arcs drawn.'
    """
    return _captions.get(figure, "")


def log_axis(ax: Axes) -> None:
    """A logarithmic y axis with plain numbers, since exponents would be set below 8 pt."""
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    ax.yaxis.set_major_locator(LogLocator(subs=_ticks_of_a_decade(low, high), numticks=99))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def log_x_axis(ax: Axes) -> None:
    """A logarithmic x axis with plain numbers. It has room for fewer than a y axis."""
    ax.set_xscale("log")
    low, high = sorted(ax.get_xlim())
    if high <= 2 * low:
        ax.xaxis.set_major_locator(MaxNLocator(4))
    elif high <= LOGARITHMIC_FROM * low:
        ax.xaxis.set_major_locator(LogLocator(subs=[1, 2, 5], numticks=99))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())


def _ticks_of_a_decade(low: float, high: float) -> list[float]:
    """Where the ticks stand between 1 and 10. A shorter axis has more."""
    if high > 300 * low:
        return [1]
    if high > 12 * low:
        return [1, 2, 5]
    if high > 2 * low:
        return [1, 1.5, 2, 3, 4, 6]
    return [tenths / 10 for tenths in range(10, 100)]


def ticks_at(ax: Axes, values: Sequence[float]) -> None:
    """Ticks at the data's own x, as many as have room, on a log scale if they grow fast."""
    values = sorted(set(values))
    is_log = _grow_fast(values)
    ax.set_xscale("log" if is_log else "linear")
    place: Callable[[float], float] = math.log if is_log else float
    room = _TICK_ROOM * (place(values[-1]) - place(values[0]))
    shown = [values[0]]
    for value in values[1:]:
        if place(value) - place(shown[-1]) >= room:
            shown.append(value)
    ax.set_xticks(shown, [f"{value:g}" for value in shown])
    ax.xaxis.set_minor_locator(NullLocator())


def _grow_fast(values: list[float]) -> bool:
    if len(values) < 3 or values[0] <= 0:
        return False
    first_step = values[1] - values[0]
    last_step = values[-1] - values[-2]
    return values[-1] >= 4 * values[0] and last_step > 1.5 * first_step


@contextmanager
def house_style() -> Iterator[None]:
    """A block in which figures get `STYLE`, whatever the user's own settings are."""
    with matplotlib.style.context(["default", STYLE]):
        yield


def write_image(figure: Figure, path: Path) -> list[str]:
    """Write one file, in the format of its suffix. Returns notices for the user."""
    lacking = add_fallback_fonts(figure)
    with replacing(path) as draft, warnings.catch_warnings():
        # The notice names them once, where matplotlib would warn of each several times.
        for character in lacking:
            warnings.filterwarnings("ignore", f"Glyph {ord(character)} ")
        figure.savefig(draft, dpi=_DOTS_AN_INCH, metadata=_NO_DATES.get(path.suffix.lower()))
    return [lacking_notice(lacking)] if lacking else []


def write_figure(figure: Figure, stem: FileName) -> list[str]:
    """Write the files that `save` writes. The notices are returned, since this may run in a sandbox."""
    with house_style():
        notices = write_image(figure, Path(f"{stem}.png"))
        # The layout is settled, and solving it again would take as long as the drawing.
        figure.set_layout_engine("none")
        write_image(figure, Path(f"{stem}.pdf"))
    caption = caption_of(figure)
    if caption:
        write_text(Path(f"{stem}.txt"), printable(caption) + "\n")
        write_text(Path(f"{stem}.caption.tex"), latex_text(caption) + "\n")
        if characters := unsettable(caption):
            notices.append(unsettable_notice(characters))
    return notices


def save(figure: Figure | Drawing, stem: FileName) -> None:
    """Write a figure as STEM.png and STEM.pdf, and its caption, if it has one, as text and as LaTeX.

    The text goes into STEM.txt. STEM.caption.tex can be pasted into a paper. A `Notice` names any character
    that no installed font has, or that LaTeX cannot set.

    Parameters
    ----------
    figure
        A figure; or a function that returns one, which is then run in the house style.
    stem
        The files' path without a suffix.

    Raises
    ------
    InputError
        If a file cannot be written.

    Examples
    --------
    >>> from pathlib import Path
    >>> import workbench as wb
    >>> recording = wb.record(wb.generate("euclidean", n=6), "fgm")
    >>> wb.plotting.save(lambda: wb.plotting.draw_steps(recording), "steps")
    >>> sorted(path.name for path in Path().glob("steps.*"))
    ['steps.caption.tex', 'steps.pdf', 'steps.png', 'steps.txt']
    """
    if not isinstance(figure, Figure):
        with house_style():
            figure = figure()
    for notice in write_figure(figure, stem):
        notify(notice)
