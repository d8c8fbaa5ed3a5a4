"""The results folders of the first release, which have no list of our files, and fewer columns."""

import re
from pathlib import Path

# The tables of the first release lack these.
COLUMNS_ADDED_LATER = {
    "refined_guarantee", "gamma_measured", "already_sharper", "label", "first_label", "second_label",
    "p_value", "p_holm", "wins", "ties", "losses", "period", "ratio_to", "weights", "algorithm_seed",
    "against",
}  # fmt: skip

# Without a store, a folder is known by the header of a table.
_HEADERS = {
    "summary.csv": b"family,n,gamma,sharpening,algorithm,reference_kind,count,mean,",
    "atlas.csv": b"algorithm,n,gamma,certified,upper_bound,",
}
_LATEX_HEADER = b"% Fits "
_USUAL_TABLES = re.compile(
    r"(runs|summary|pairs|pairs_by_gamma|atlas)\.csv|table\.tex|report\.html|progress\.json"
)
_USUAL_FIGURES = re.compile(
    r"(subtour_|assignment_)?gap|time_vs_n"
    r"|(ratio_vs_gamma|ratio_vs_n|ratios)_(shift|closure|none)(_[a-z-]+-bound|_best-known)?(_page\d+)?"
)
_WIDE_TABLE = re.compile(r"(.+_)?(shift|closure|none)(_[a-z-]+-bound|_best-known)?\.tex")
_FIRST_THEORY = ("figure1", "all_guarantees")
_THEORY = (*_FIRST_THEORY, "best_guarantees")
_FIGURE_FILE = re.compile(r"(?P<stem>.+?)\.(png|pdf|txt|caption\.tex)")


def unlisted_theory(folder: Path) -> list[str]:
    """The files of the command `figure1`, if it has run here."""
    first_files = [folder / f"{stem}.{suffix}" for stem in _FIRST_THEORY for suffix in ("pdf", "png")]
    if not all(path.is_file() for path in first_files):
        return []
    return [path.name for path in folder.iterdir() if _figure_stem(path.name) in _THEORY]


def unlisted_results(folder: Path, own_names: tuple[list[str], list[str]] | None) -> list[str]:
    """The files of the command `run`, if it has run here.

    `own_names` are those of the config's figures and of its tables; None if the folder has no store.
    """
    if own_names is None and not any(
        _starts_with(folder / name, header) for name, header in _HEADERS.items()
    ):
        return []
    own_figures, table_names = own_names or ([], [])
    own_tables = [f"{name}.tex" for name in table_names]

    names = []
    for path in folder.iterdir():
        stem = _figure_stem(path.name)
        is_table = _USUAL_TABLES.fullmatch(path.name) or path.name in own_tables
        if is_table or _USUAL_FIGURES.fullmatch(stem) or stem in own_figures:
            names.append(path.name)
    for path in folder.glob("tables/*.tex"):
        if _WIDE_TABLE.fullmatch(path.name) and _starts_with(path, _LATEX_HEADER):
            names.append(f"tables/{path.name}")
    return names


def _figure_stem(name: str) -> str:
    match = _FIGURE_FILE.fullmatch(name)
    return match["stem"] if match else ""


def _starts_with(path: Path, header: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(header)) == header
