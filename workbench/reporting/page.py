"""report.html, one page that needs no other file."""

from base64 import b64encode
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from workbench.analysis.statistics import SIGNIFICANCE
from workbench.plotting.looks import Looks
from workbench.plotting.words import SHIFT, marks_explained, reference_name
from workbench.reporting.findings import findings, with_winners
from workbench.reporting.tally import Tally, place_of
from workbench.store.store import Provenance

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
    by_gamma: pd.DataFrame,
    figures: list[Path],
    provenance: Provenance,
) -> str:
    labels = Looks(summary).labels
    environment = Environment(
        loader=PackageLoader("workbench", "reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.filters.update(
        number=_number,
        place=place_of,
        label=lambda name: labels.get(name, "undecided"),
        reference=lambda k: "–" if pd.isna(k) else reference_name(k),
    )
    return environment.get_template("report.html.j2").render(
        name=name,
        tally=tally,
        summary=_by_family(summary),
        findings=list(findings(by_gamma, labels)),
        significance=SIGNIFICANCE,
        marks=marks_explained(labels.values()),
        shift=SHIFT * bool((summary["sharpening"] == "shift").any()),
        pairs={
            "Paired comparisons at each γ": _by_family(with_winners(by_gamma)),
            "Paired comparisons over all γ": _by_family(with_winners(pairs)),
        },
        shortened=max(len(summary), len(by_gamma)) > _MOST_LINES,
        figures={
            path.stem: (b64encode(path.read_bytes()).decode(), path.with_suffix(".txt").read_text("utf-8"))
            for path in figures
        },
        config=provenance.config,
        versions=provenance.versions,
    )
