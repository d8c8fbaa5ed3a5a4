"""What the LaTeX tables hold: the summary, and the tables that a config asks for."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import pandas as pd

from workbench.analysis.selection import by_draw, is_sharper, mean_of, scope, selected, solved
from workbench.analysis.statistics import SIGNIFICANCE, holm, paired_tests
from workbench.plotting.looks import Looks
from workbench.plotting.words import (
    SHIFT,
    bound_warning,
    marks_explained,
    quantity_name,
    reference_name,
    sentences,
    span,
)
from workbench.reporting.findings import with_winners
from workbench.reporting.latex import Table
from workbench.support.text import file_stem

_BOLD = (
    "Bold marks a lowest that is significantly below each other in its row "
    f"(Wilcoxon, Holm's correction, p < {SIGNIFICANCE})."
)
_MOST_TABLES = 200


def _interval(mean: Any, high: Any) -> str:
    if pd.isna(mean):
        return "–"
    spec = ".3f" if 0.01 <= abs(mean) < 1000 or mean == 0 else ".3g"
    return format(mean, spec) + ("" if pd.isna(high) else f"±{high - mean:{spec}}")


def _text(value: Any) -> str:
    return "–" if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)


def _groups(
    summary: pd.DataFrame,
) -> Iterator[tuple[str, str, pd.DataFrame, list[dict[str, Any]], dict[str, str]]]:
    """Ratios to different references never share a table. Families that have one setting each share one."""
    labels = Looks(summary).labels
    for (sharpening, kind), lines in summary.groupby(["sharpening", "reference_kind"], sort=False):
        sizes = lines.groupby("family")["algorithm"].transform("size")
        names = lines["family"].where(sizes > lines["algorithm"].nunique(), "")
        for family, own in lines.groupby(names, sort=False):
            how = "not sharpened" if sharpening == "none" else f"sharpened by {sharpening}"
            caption = sentences(
                f"{quantity_name('ratio', kind).capitalize()}{f' on {family}' * bool(family)}, {how}.",
                f"Means of {span(own['count'])} instances; ± gives the 95% interval."
                * bool(own["count"].max() > 1),
                bound_warning([kind]),
                SHIFT * (sharpening == "shift" and own["gamma"].nunique() > 1),
                "γ ≤ says that some instances were already sharper."
                * bool((own["already_sharper"] > 0).any()),
                marks_explained(labels[name] for name in own["algorithm"].unique()),
            )
            stem = "_".join(filter(None, [file_stem(family), sharpening, kind * (kind != "optimum")]))
            yield stem, caption, own, own.to_dict("records"), labels


def _setting(line: dict[str, Any], with_family: bool) -> tuple[str, ...]:
    return (*[line["family"]] * with_family, str(line["n"]), _text(line["gamma"]))


def _shown(setting: tuple[str, ...], lines: list[dict[str, Any]]) -> list[str]:
    return [*setting[:-1], "≤" * any(line["already_sharper"] > 0 for line in lines) + setting[-1]]


def long_tables(summary: pd.DataFrame) -> Iterator[Table]:
    """The whole summary, a line for each setting and algorithm."""
    for _, caption, own, lines, labels in _groups(summary):
        several = own["family"].nunique() > 1
        rows = [
            [
                *_shown(_setting(line, several), [line]),
                labels[line["algorithm"]],
                _interval(line["mean"], line["ci_high"]),
                _interval(line["max"], None),
            ]
            for line in lines
        ]
        yield Table(caption, [*["instances"] * several, "n", "γ", "algorithm"], ["mean", "worst"], rows)


def summary_tables(summary: pd.DataFrame, pairs: pd.DataFrame | None) -> dict[str, Table]:
    """By file stem: mean ratios with a column for each algorithm. `pairs` are those of each gamma."""
    decided = [] if pairs is None else with_winners(pairs).dropna(subset="winner").to_dict("records")
    beats = {
        (
            *_setting(p | {"n": _text(float(p["n"]))}, True),
            p["sharpening"],
            p["reference_kind"],
            p["winner"],
            p["loser"],
        )
        for p in decided
    }
    tables = {}
    for stem, caption, own, lines, labels in _groups(summary):
        names, several = list(own["algorithm"].unique()), own["family"].nunique() > 1
        settings: dict[tuple[str, ...], dict[str, dict[str, Any]]] = {}
        for line in lines:
            settings.setdefault(_setting(line, True), {})[line["algorithm"]] = line
        rows, bold = [], set()
        for at, (setting, cells) in enumerate(settings.items()):
            texts = [
                _interval(cells[name]["mean"], cells[name]["ci_high"]) if name in cells else "–"
                for name in names
            ]
            rows.append([*_shown(setting if several else setting[1:], list(cells.values())), *texts])
            best, *others = sorted(
                (name for name in cells if cells[name]["count"]), key=lambda name: cells[name]["mean"]
            ) or [""]
            if others and all(
                (*setting, lines[0]["sharpening"], lines[0]["reference_kind"], best, other) in beats
                for other in others
            ):
                bold.add((at, names.index(best)))
        keys = [*["instances"] * several, "n", "γ"]
        tables[stem] = Table(
            sentences(caption, _BOLD * bool(bold)),
            keys,
            [labels[name] for name in names],
            rows,
            frozenset(bold),
        )
    return dict(list(tables.items())[:_MOST_TABLES])


def rows_table(
    runs: pd.DataFrame, rows: Sequence[str], columns: str, y: str, where: Mapping[str, Any]
) -> Table:
    """The table of a config's `[[tables]]` table: means of `y`."""
    runs = selected(runs, [*rows, columns, y], where)
    valued, looks = solved(runs, y), Looks(runs)
    kinds = valued["reference_kind"].unique()
    keys = [
        *rows,
        *["reference_kind"] * (y == "ratio" and len(kinds) > 1 and "reference_kind" not in (*rows, columns)),
    ]

    def shown(column: str, value: Any, part: pd.DataFrame) -> str:
        text = (
            looks.labels[value]
            if column == "algorithm"
            else reference_name(value)
            if column == "reference_kind"
            else _text(value)
        )
        return "≤" * bool(column == "gamma" and is_sharper(part).any()) + text

    heads = {
        _text(value): shown(columns, value, part)
        for value, part in valued.groupby(columns, sort=False, dropna=False)
    }
    lines, draws, places = [], list[int](), {}
    for row, (values, part) in enumerate(valued.groupby(keys, sort=False, dropna=False)):
        cells = {_text(value): cell for value, cell in part.groupby(columns, sort=False, dropna=False)}
        texts = [_interval(*mean_of(cells[head], y)[::2]) if head in cells else "–" for head in heads]
        lines.append([*(shown(key, value, part) for key, value in zip(keys, values, strict=True)), *texts])
        places[row] = {at: by_draw(cells[head], y) for at, head in enumerate(heads) if head in cells}
        draws += map(len, places[row].values())
    # Either way round, the algorithms are what competes.
    is_turned = columns != "algorithm" and keys == ["algorithm"]
    if is_turned:
        places = {at: {row: own[at] for row, own in places.items() if at in own} for at in range(len(heads))}
    bold = frozenset(place[::-1] if is_turned else place for place in _significant_bests(places))
    apart = [*keys, columns]
    caption = sentences(
        f"Mean {quantity_name(y, kinds[0] if len(kinds) == 1 else None)} over "
        f"{span(draws)} independent draws; ± gives the 95% interval.",
        scope(runs, y, apart),
        bound_warning(kinds) * (y == "ratio"),
        SHIFT * bool("gamma" in apart and (runs["sharpening"] == "shift").any()),
        _BOLD.replace("row", "column" if is_turned else "row") * bool(bold),
        marks_explained(looks.labels.values()),
    )
    titles = [
        head if columns in ("algorithm", "family") else f"{quantity_name(columns)} = {head}"
        for head in heads.values()
    ]
    return Table(caption, list(map(quantity_name, keys)), titles, lines, bold)


def _significant_bests(contests: dict[int, dict[int, pd.Series]]) -> Iterator[tuple[int, int]]:
    # In units of the largest value, so that the tests can tell a difference from rounding.
    samples = {
        (contest, a, b): (entries[a] - entries[b]).dropna().to_numpy() / (entries[a].abs().max() or 1)
        for contest, entries in contests.items()
        for a, b in combinations(entries, 2)
    }
    tests = dict(zip(samples, paired_tests(list(samples.values())), strict=True))
    corrected = dict(zip(tests, holm([test.p_value for test in tests.values()]), strict=True))
    beats = {
        (contest, a, b) if test.wins > test.losses else (contest, b, a)
        for (contest, a, b), test in tests.items()
        if corrected[contest, a, b] < SIGNIFICANCE and test.wins != test.losses
    }
    for contest, entries in contests.items():
        best, *others = sorted(entries, key=lambda at: entries[at].mean())
        if others and all((contest, best, other) in beats for other in others):
            yield contest, best
