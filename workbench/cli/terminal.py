"""Text for a terminal: results on standard output, everything else on standard error."""

import json
import math
import sys
from collections.abc import Sequence
from typing import Any

from workbench.errors import Notice, printable


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def say_warning(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
    say(str(message) if category is Notice else f"{category.__name__}: {message}")


def show(*lines: str) -> None:
    print(*map(printable, lines), sep="\n", flush=True)


def show_table(rows: Sequence[Sequence[object]]) -> None:
    texts = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    show(*("  ".join(map(str.ljust, row, widths)).rstrip() for row in texts))


def show_json(data: Any) -> None:
    print(json.dumps(data, allow_nan=False, default=str))


def number(value: float | None, spec: str = ".10g") -> str:
    return "-" if value is None or math.isnan(value) else format(value, spec)
