"""The summary as tables: a long one with all of it, and wide ones with a column for each algorithm.

A *line* is one row of summary.csv, as a named tuple.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from workbench.analysis.common import with_empty_lines
from workbench.analysis.selection import value_text
from workbench.generator.sharpening import UNSHARPENED
from workbench.plotting.looks import Looks
from workbench.plotting.omissions import omitted_lines
from workbench.plotting.words import (
    SHIFT,
    bound_warning,
    marks_explained,
    quantity_name,
    sentences,
    span,
    where_several,
)
from workbench.reporting.findings import with_winners
from workbench.reporting.latex import Table
from workbench.reporting.table_words import NO_VALUE, bold_explained, mean_text
from workbench.store.rows import OPTIMUM
from workbench.support.text import file_stem

_MOST_WIDE_TABLES = 200


class _Setting(NamedTuple):
    """Where a line belongs, in the texts that a table shows."""

    family: str
    n: str
    gamma: str
    sharpening: str
    reference_kind: str

    @classmethod
    def of(cls, line: Any) -> "_Setting":
        """It serves for a line of the pairs too, whose n may be a float or missing."""
        return cls(
            line.family,
            value_text(float(line.n)),
            value_text(line.gamma),
            line.sharpening,
            line.reference_kind,
        )


class _Victory(NamedTuple):
    setting: _Setting
    winner: str
    loser: str


@dataclass(frozen=True)
class _Part:
    """The lines that share a table. `family` is "" where that holds all families with one setting each.

    `omitted` says which rows the table lacks.
    """

    family: str
    sharpening: str
    reference_kind: str
    lines: pd.DataFrame
    omitted: str

    @property
    def stem(self) -> str:
        words = [file_stem(self.family)] if self.family else []
        words.append(self.sharpening)
        if self.reference_kind != OPTIMUM:
            words.append(self.reference_kind)
        return "_".join(words)

    @property
    def algorithms(self) -> list[str]:
        return list(self.lines["algorithm"].unique())

    @cached_property
    def _has_several_families(self) -> bool:
        return bool(self.lines["family"].nunique() > 1)

    @property
    def key_headings(self) -> list[str]:
        return ["instances", "n", "γ"] if self._has_several_families else ["n", "γ"]

    def key_texts(self, setting: _Setting, lines: list[Any]) -> list[str]:
        """What names the row that shows these lines."""
        gamma = setting.gamma
        if any(line.already_sharper > 0 for line in lines):
            gamma = f"≤{gamma}"
        return [setting.family, setting.n, gamma] if self._has_several_families else [setting.n, gamma]

    def caption(self, labels: dict[str, str]) -> str:
        lines = self.lines
        quantity = quantity_name("ratio", self.reference_kind).capitalize()
        where = f" on {self.family}" if self.family else ""
        how = "not sharpened" if self.sharpening == UNSHARPENED else f"sharpened by {self.sharpening}"
        parts = [f"{quantity}{where}, {how}."]
        counts = lines.loc[lines["count"] > 0, "count"]
        if counts.max() > 1:
            parts.append(
                f"Means of {span(counts)} instances; ± gives the 95% interval{where_several(counts)}."
            )
        parts.append(self.omitted)
        parts.append(bound_warning([self.reference_kind]))
        if self.sharpening == "shift" and lines["gamma"].nunique() > 1:
            parts.append(SHIFT)
        if (lines["already_sharper"] > 0).any():
            parts.append("γ ≤ says that some instances were already sharper.")
        parts.append(marks_explained(labels[name] for name in self.algorithms))
        return sentences(*parts)


def _parts(summary: pd.DataFrame) -> Iterator[_Part]:
    """Ratios to different references never share a table. Families that have one setting each share one."""
    for (sharpening, kind), lines in summary.groupby(["sharpening", "reference_kind"], sort=False):
        lines_of_family = lines.groupby("family")["algorithm"].transform("size")
        has_several_settings = lines_of_family > lines["algorithm"].nunique()
        for family, part in lines.groupby(lines["family"].where(has_several_settings, ""), sort=False):
            yield _Part(family, sharpening, kind, part, omitted_lines(with_empty_lines(part, summary)))


def long_tables(summary: pd.DataFrame) -> Iterator[Table]:
    """The whole summary, with a row for each setting and algorithm."""
    labels = Looks(summary).labels
    for part in _parts(summary):
        rows = []
        for line in part.lines.itertuples():
            keys = [*part.key_texts(_Setting.of(line), [line]), labels[line.algorithm]]
            rows.append([*keys, mean_text(line.mean, line.ci_high), mean_text(line.max)])
        yield Table(part.caption(labels), [*part.key_headings, "algorithm"], ["mean", "worst"], rows)


def wide_tables(summary: pd.DataFrame, pairs_by_gamma: pd.DataFrame | None) -> dict[str, Table]:
    """By file stem: mean ratios, with a row for each setting and a column for each algorithm."""
    labels = Looks(summary).labels
    victories = set()
    if pairs_by_gamma is not None:
        for pair in with_winners(pairs_by_gamma).dropna(subset="winner").itertuples():
            victories.add(_Victory(_Setting.of(pair), pair.winner, pair.loser))
    parts = islice(_parts(summary), _MOST_WIDE_TABLES)
    return {part.stem: _wide_table(part, labels, victories) for part in parts}


def _wide_table(part: _Part, labels: dict[str, str], victories: set[_Victory]) -> Table:
    algorithms = part.algorithms
    lines_at: dict[_Setting, dict[str, Any]] = defaultdict(dict)
    for line in part.lines.itertuples():
        lines_at[_Setting.of(line)][line.algorithm] = line

    rows: list[list[str]] = []
    bold = set()
    for setting, line_of in lines_at.items():
        winner = _clear_winner(setting, list(line_of.values()), victories)
        if winner:
            bold.add((len(rows), algorithms.index(winner)))
        text_of = {name: mean_text(line.mean, line.ci_high) for name, line in line_of.items()}
        keys = part.key_texts(setting, list(line_of.values()))
        rows.append(keys + [text_of.get(name, NO_VALUE) for name in algorithms])

    caption = part.caption(labels)
    if bold:
        caption = sentences(caption, bold_explained("in its row"))
    return Table(caption, part.key_headings, [labels[name] for name in algorithms], rows, frozenset(bold))


def _clear_winner(setting: _Setting, lines: list[Any], victories: set[_Victory]) -> str | None:
    """The algorithm with the lowest mean, if it beats each other one."""
    ranked = sorted((line for line in lines if line.count), key=lambda line: line.mean)
    if len(ranked) < 2:
        return None
    best, *others = [line.algorithm for line in ranked]
    beats_all = all(_Victory(setting, best, other) in victories for other in others)
    return best if beats_all else None
