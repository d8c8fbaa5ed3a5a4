"""The summary as booktabs tables."""

from collections.abc import Iterator

import pandas as pd

from workbench.errors import printable
from workbench.plotting.style import reference_name

_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
)
_ROWS_A_TABLE = 36
_ALGORITHMS_A_TABLE = 3


def latex_text(text: str) -> str:
    return printable(text).translate(_ESCAPES).replace("--", "-{}-")


def latex_tables(summary: pd.DataFrame) -> str:
    """Tables that each fit a page, for \\input. Ratios to different references never share one."""
    parts = ["% Needs \\usepackage{booktabs}."]
    for (sharpening, kind), lines in summary.groupby(["sharpening", "reference_kind"], sort=False):
        how = "not sharpened" if sharpening == "none" else f"sharpened by {sharpening}"
        title = f"Tour weight / {reference_name(kind)}, {how}; $\\pm$ gives the 95\\% interval."
        settings: dict[str, dict[str, str]] = {}
        for line in lines.to_dict("records"):
            gamma = "--" if pd.isna(line["gamma"]) else f"{line['gamma']:g}"
            settings.setdefault(f"{latex_text(line['family'])} & {line['n']} & {gamma}", {})[
                line["algorithm"]
            ] = _cells(line)
        rows, algorithms = list(settings.items()), list(lines["algorithm"].unique())
        for top in range(0, len(rows), _ROWS_A_TABLE):
            for left in range(0, len(algorithms), _ALGORITHMS_A_TABLE):
                parts += _table(
                    title, rows[top : top + _ROWS_A_TABLE], algorithms[left : left + _ALGORITHMS_A_TABLE]
                )
    return "\n".join(parts) + "\n"


def _cells(line: dict[str, float]) -> str:
    mean, worst = ("--" if pd.isna(line[key]) else f"{line[key]:.3f}" for key in ("mean", "max"))
    spread = "" if pd.isna(line["ci_high"]) else f"\\,$\\pm$\\,{line['ci_high'] - line['mean']:.3f}"
    return f"{mean}{spread} & {worst}"


def _table(title: str, rows: list[tuple[str, dict[str, str]]], algorithms: list[str]) -> Iterator[str]:
    yield from ("", r"\begin{center}\footnotesize\setlength{\tabcolsep}{3pt}")
    yield rf"\begin{{tabular}}{{lrr{'rr' * len(algorithms)}}}"
    yield r"\toprule"
    yield (
        " & & " + "".join(rf" & \multicolumn{{2}}{{c}}{{{latex_text(name)}}}" for name in algorithms) + r" \\"
    )
    yield "".join(rf"\cmidrule(lr){{{4 + 2 * k}-{5 + 2 * k}}}" for k in range(len(algorithms)))
    yield r"instances & $n$ & $\gamma$" + " & mean & worst" * len(algorithms) + r" \\"
    yield r"\midrule"
    for setting, cells in rows:
        yield " & ".join([setting, *(cells.get(name, "-- & --") for name in algorithms)]) + r" \\"
    yield from (r"\bottomrule", r"\end{tabular}\\*[2pt]", title, r"\end{center}")
