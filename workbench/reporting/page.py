"""report.html, one page that needs no other file."""

from base64 import b64encode
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from workbench.plotting.style import reference_name
from workbench.reporting.tally import Tally, place_of

_MOST_LINES = 5000


def _number(value: Any, spec: str = ".4f") -> str:
    return "–" if pd.isna(value) else format(value, spec)


def _by_family(table: pd.DataFrame) -> list[tuple[str, list[dict[str, Any]]]]:
    return [
        (family, lines.to_dict("records"))
        for family, lines in table.head(_MOST_LINES).groupby("family", sort=False)
    ]


def report_page(
    name: str,
    tally: Tally,
    summary: pd.DataFrame,
    pairs: pd.DataFrame,
    figures: list[Path],
    provenance: tuple[str, list[dict[str, str]]],
) -> str:
    environment = Environment(
        loader=PackageLoader("workbench", "reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.filters.update(
        number=_number, place=place_of, reference=lambda k: "–" if pd.isna(k) else reference_name(k)
    )
    return environment.get_template("report.html.j2").render(
        name=name,
        tally=tally,
        summary=_by_family(summary),
        pairs=_by_family(pairs),
        shortened=max(len(summary), len(pairs)) > _MOST_LINES,
        figures={path.stem: b64encode(path.read_bytes()).decode() for path in figures},
        config=provenance[0],
        versions=provenance[1],
    )
