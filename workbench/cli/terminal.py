"""Text for a terminal: results on standard output, everything else on standard error."""

import json
import math
import sys
from collections.abc import Sequence
from typing import Any

from workbench.errors import Notice, printable

# The exit statuses. The reference shows these comments.
#: Success.
SUCCESS = 0
#: A run or a measure failed, a guarantee was violated, a claim was refuted, a replayed row differs, or a
#: certificate is wrong.
FAILURE = 1
#: Bad input. One message names the place and the cause.
BAD_INPUT = 2
#: It was interrupted.
INTERRUPTED = 130

_REDRAW_SECONDS = 0.2


def say(message: str) -> None:
    """A line that is no result."""
    print(printable(message), file=sys.stderr, flush=True)


def say_warning(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
    """Stands in for `warnings.showwarning`, and leaves out the place in our source."""
    # Imported here, so that `--help` stays quick.
    from tqdm import tqdm

    # A progress bar may stand on the present line.
    with tqdm.external_write_mode(sys.stderr):
        say(str(message) if category is Notice else f"{category.__name__}: {message}")


def redraw_seconds(in_a_log: float) -> float:
    """How often a progress bar is drawn. A log file gets a new line each time, and so fewer."""
    return _REDRAW_SECONDS if sys.stderr.isatty() else in_a_log


def show(*lines: str) -> None:
    """Lines of a result."""
    print(*map(printable, lines), sep="\n", flush=True)


def show_table(rows: Sequence[Sequence[object]]) -> None:
    """A result in aligned columns."""
    texts = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    for row in texts:
        padded = [text.ljust(width) for text, width in zip(row, widths, strict=True)]
        show("  ".join(padded).rstrip())


def show_json(data: Any) -> None:
    """A result for another program."""
    print(json.dumps(data, allow_nan=False, default=str))


def number(value: float | None, spec: str = ".10g") -> str:
    """A number in this format, or a dash for none."""
    return "-" if value is None or math.isnan(value) else format(value, spec)
