"""The cells of a config: its `[[instances]]` tables with their files read and their lists multiplied out."""

import glob
import pickle
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from workbench.errors import InputError, located
from workbench.formats.files import read
from workbench.generator.family import FAMILIES, Family
from workbench.generator.sharpening import UNSHARPENED
from workbench.runner.columns import parameter_columns
from workbench.runner.config import FILE_OPTIONS, Config, Instances
from workbench.runner.entries import plugins_of
from workbench.runner.work import Cell, weights_digest
from workbench.store.rows import Setting
from workbench.support.checks import MAX_SWEEP_CELLS, MAX_SWEEP_ROWS


class _ResolvedTable(NamedTuple):
    """An `[[instances]]` table with its files or its families; the other list is empty."""

    place: str
    keys: Instances
    files: list[Path]
    families: list[Family]

    @property
    def cell_count(self) -> int:
        sources = len(self.files) + len(self.families) * len(self.keys.n)
        return sources * len(_sharpenings(self.keys, is_sharp=False))


def cells_of(config: Config, folder: Path, algorithms: int) -> list[Cell]:
    """Files are looked for from `folder`. The number of `algorithms` counts towards the limit on rows."""
    tables = [_resolved(keys, number, folder) for number, keys in enumerate(config.instances, 1)]
    _check_size(config, tables, algorithms)
    name_of_file = _file_names([file for table in tables for file in table.files])
    parameters_of = parameter_columns([family for table in tables for family in table.families])

    cells: dict[Setting, Cell] = {}
    for table in tables:
        with located(table.place):
            for cell in (*_family_cells(table, parameters_of), *_file_cells(table, name_of_file)):
                # Tables may overlap; a row is still run once.
                known = cells.setdefault(cell.setting, cell)
                if known.content != cell.content:
                    what = "readings" if cell.is_file else "functions"
                    raise InputError(f"{cell.setting.family} stands for two different {what}")
                if cell.repeats > known.repeats:
                    cells[cell.setting] = replace(known, repeats=cell.repeats)
    return list(cells.values())


def _resolved(keys: Instances, number: int, folder: Path) -> _ResolvedTable:
    place = f"[[instances]] table {number}"
    with located(f"{place}: files"):
        files = [file for pattern in keys.files for file in _matching_files(pattern, folder)]
    with located(f"{place}: family"):
        families = plugins_of(Family, keys.family, folder, keys.parameters)
    return _ResolvedTable(place, keys, files, families)


def _matching_files(pattern: str, folder: Path) -> list[Path]:
    # The pattern may have been written on Windows.
    for spelling in (pattern, pattern.replace("\\", "/")):
        expanded = Path(spelling).expanduser()
        # A file's own name may hold [ or *.
        if (folder / expanded).is_file():
            return [(folder / expanded).absolute()]
        matches = sorted(glob.glob(str(expanded), root_dir=folder, recursive=True))
        files = [(folder / match).absolute() for match in matches if (folder / match).is_file()]
        if files:
            return files
    raise InputError(f"no file matches {pattern!r}, looked for from {str(folder)!r}")


def _file_names(paths: list[Path]) -> dict[Path, str]:
    """Each file's name, with as many of its folders as tell it from the others and from a family."""
    real_path_of = {path: path.parent.resolve() / path.name for path in paths}
    real_paths = set(real_path_of.values())
    deepest = max((len(path.parts) for path in real_paths), default=0)
    names: dict[Path, str] = {}
    for depth in range(1, deepest + 1):
        endings = {path: "/".join(path.parts[-depth:]) for path in real_paths}
        counts = Counter([*endings.values(), *FAMILIES])
        for path, ending in endings.items():
            if counts[ending] == 1:
                names.setdefault(path, ending)
    return {path: names[real_path] for path, real_path in real_path_of.items()}


def _check_size(config: Config, tables: list[_ResolvedTable], algorithms: int) -> None:
    rows = algorithms * sum(table.cell_count * table.keys.repeats for table in tables)
    searches = sum(len(table.algorithm) * len(table.n) * len(table.gamma) for table in config.worst_cases)
    settings = sum(table.cell_count for table in tables) + searches
    if rows > MAX_SWEEP_ROWS:
        raise InputError(f"the grid has {rows:,} rows, past the limit of {MAX_SWEEP_ROWS:,}")
    if settings > MAX_SWEEP_CELLS:
        raise InputError(f"the grid has {settings:,} settings, past the limit of {MAX_SWEEP_CELLS:,}")


class _Sharpening(NamedTuple):
    gamma: float | None
    name: str


def _sharpenings(keys: Instances, is_sharp: bool) -> list[_Sharpening]:
    """A family that `is_sharp` builds its instances for each gamma by itself."""
    if not keys.gamma:
        return [_Sharpening(None, UNSHARPENED)]
    return [
        _Sharpening(gamma, UNSHARPENED if is_sharp else name)
        for name, gamma in product(keys.sharpening, keys.gamma)
    ]


def _family_cells(table: _ResolvedTable, parameters_of: dict[str, dict[str, Any]]) -> Iterator[Cell]:
    for family in table.families:
        pickled = pickle.dumps(family)
        for n, sharpening in product(table.keys.n, _sharpenings(table.keys, family.facts.sharp)):
            family.check_gamma_given(sharpening.gamma)
            yield Cell(
                setting=Setting(family.name, n, sharpening.gamma, sharpening.name),
                repeats=table.keys.repeats,
                source=pickled,
                content=family.fingerprint,
                base=family.base,
                parameters=parameters_of[family.name],
                watched_by=family.watched_by,
            )


def _file_cells(table: _ResolvedTable, name_of_file: dict[Path, str]) -> Iterator[Cell]:
    options = {option: getattr(table.keys, option) for option in FILE_OPTIONS}
    # Two patterns may match one file.
    file_of_name = {name_of_file[file]: file for file in table.files}
    for name, file in file_of_name.items():
        instance = read(file, **options)
        content = weights_digest(instance)
        for sharpening in _sharpenings(table.keys, is_sharp=False):
            setting = Setting(name, instance.n, sharpening.gamma, sharpening.name)
            yield Cell(setting, table.keys.repeats, source=instance, content=content, base=name)
