"""A checked config with its names resolved, its files read and its grids multiplied out."""

import glob
import json
import math
import pickle
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from workbench.algorithms.algorithm import Algorithm, AlgorithmLike
from workbench.errors import InputError, located
from workbench.formats.files import read
from workbench.generator.family import FAMILIES, Family
from workbench.generator.sharpening import UNSHARPENED
from workbench.measures.measure import Measure
from workbench.plugins.plugin import Plugin
from workbench.runner.config import FILE_OPTIONS, Config, Entry, Instances, checked, listed, read_config
from workbench.runner.outputs import check_columns
from workbench.runner.work import Cell, weights_digest
from workbench.support.checks import MAX_SWEEP_CELLS, MAX_SWEEP_ROWS
from workbench.support.text import FileName

ConfigLike = FileName | Mapping[str, Any]
Kind = TypeVar("Kind", bound=Plugin)


@dataclass(frozen=True)
class Plan:
    """`path` is the config's, and `notes` say what had to be assumed about its files."""

    path: Path | None
    text: str
    config: Config
    algorithms: list[Algorithm]
    measures: list[Measure]
    cells: list[Cell]
    notes: list[str]

    @property
    def name(self) -> str:
        return self.path.stem if self.path else "experiment"

    @property
    def place(self) -> str:
        return str(self.path or "config")

    @property
    def folder(self) -> Path:
        return self.path.parent if self.path else Path()

    @property
    def rows(self) -> int:
        return len(self.algorithms) * sum(cell.repeats for cell in self.cells)


def make_plan(source: ConfigLike, algorithms: Sequence[AlgorithmLike] | None = None) -> Plan:
    """Everything that can be wrong with a sweep's config is found here, before any work."""
    path = None if isinstance(source, Mapping) else Path(source)
    folder = path.parent if path else Path()
    with located(path or "config"):
        keys, text = (dict(source), "") if isinstance(source, Mapping) else read_config(Path(source))
        config = checked(Config, keys if algorithms is None else {**keys, "algorithms": algorithms})
        with located("algorithms"):
            solvers = resolved(Algorithm, config.algorithms, folder)
        with located("measures"):
            measures = resolved(Measure, config.measures, folder)
        cells = _cells(config, folder, len(solvers))
        of_algorithms = {name for solver in solvers for name in solver.set_names}
        check_columns(config, {name for cell in cells for name in cell.parameters}, of_algorithms, measures)
    names = [solver.name for solver in solvers]
    if path is None:
        text = json.dumps(
            {**keys, "algorithms": names}, indent=2, default=lambda v: getattr(v, "__name__", str(v))
        )
    elif algorithms is not None:
        text += f"\n# Run with algorithms = {json.dumps(names)}\n"
    notes = dict.fromkeys(f"{cell.family}: {note}" for cell in cells if cell.file for note in cell.file.notes)
    return Plan(path, text, config, solvers, measures, cells, list(notes))


def resolved(
    kind: type[Kind], entries: list[Any], folder: Path, shared: Mapping[str, Any] = {}
) -> list[Kind]:
    """The plug-ins of a config's list, with their parameters and the `shared` ones multiplied out."""
    plugins = []
    for each in entries:
        entry = checked(Entry, each if isinstance(each, Mapping) else {"name": each})
        found, lists = kind.find(entry.name, folder), {}
        for name, values in [*shared.items(), *entry.parameters.items()]:
            with located(f"{found.base}: {name}"):
                lists[name] = listed(values)
        if math.prod(map(len, lists.values())) > MAX_SWEEP_CELLS:
            raise InputError(f"the parameters of {found.base} multiply past the limit of {MAX_SWEEP_CELLS:,}")
        for values in product(*lists.values()):
            plugins.append(found.with_parameters(dict(zip(lists, values, strict=True))))
            plugins[-1].check()
    for name, count in Counter(plugin.name for plugin in plugins).items():
        if count > 1:
            raise InputError(f"two of them have the name {name!r}")
    for plugin in plugins:
        for name, value in plugin.parameters.items():
            if not _fits_a_row(value):
                raise InputError(
                    f"{plugin.base}: {name} must be a finite number, "
                    f"a text or true or false, not {value!r:.60}"
                )
        # This fails now, and not in a worker, if the function cannot be sent there.
        _ = plugin.code_fingerprint, plugin.fingerprint
    return plugins


def _fits_a_row(value: object) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_fits_a_row, value))
    return math.isfinite(value) if type(value) is float else type(value) in (bool, int, str, type(None))


def column_values(plugins: Sequence[Plugin]) -> dict[str, dict[str, Any]]:
    """By name: each one's values, defaults included, of the parameters that are set for its function."""
    columns: dict[str, dict[str, None]] = {}
    for plugin in plugins:
        columns.setdefault(plugin.base, {}).update(dict.fromkeys(plugin.set_names))
    values = {plugin.name: {k: plugin.settings.get(k) for k in columns[plugin.base]} for plugin in plugins}
    return {
        name: {k: repr(v) if isinstance(v, list | tuple) else v for k, v in own.items() if _fits_a_row(v)}
        for name, own in values.items()
    }


def _cells(config: Config, folder: Path, algorithms: int) -> list[Cell]:
    paths, families = [], []
    for number, table in enumerate(config.instances, 1):
        with located(f"[[instances]] table {number}: files"):
            paths.append([path for pattern in table.files for path in _matches(pattern, folder)])
        with located(f"[[instances]] table {number}: family"):
            families.append(resolved(Family, table.family, folder, table.parameters))
    _check_grid(
        config, [len(files or drawn) for files, drawn in zip(paths, families, strict=True)], algorithms
    )
    names = _file_names([path for matched in paths for path in matched])
    values = column_values([family for drawn in families for family in drawn])
    cells: dict[tuple[object, ...], Cell] = {}
    for number, (table, matched, drawn) in enumerate(zip(config.instances, paths, families, strict=True), 1):
        with located(f"[[instances]] table {number}"):
            files = {names[path]: path for path in matched}
            for cell in (*_family_cells(table, drawn, values), *_file_cells(table, files)):
                # Tables may overlap; a row is still run once.
                known = cells.setdefault(place := (cell.family, cell.n, cell.gamma, cell.sharpening), cell)
                if known.content != cell.content:
                    raise InputError(
                        f"{cell.family} stands for two different {'readings' if cell.file else 'functions'}"
                    )
                cells[place] = replace(known, repeats=max(known.repeats, cell.repeats))
    return list(cells.values())


def _matches(pattern: str, folder: Path) -> list[Path]:
    for spelling in (pattern, pattern.replace("\\", "/")):
        expanded = Path(spelling).expanduser()
        if (folder / expanded).is_file():
            return [(folder / expanded).absolute()]
        found = [
            folder / match for match in sorted(glob.glob(str(expanded), root_dir=folder, recursive=True))
        ]
        if files := [path.absolute() for path in found if path.is_file()]:
            return files
    raise InputError(f"no file matches {pattern!r}, looked for from {str(folder)!r}")


def _file_names(paths: list[Path]) -> dict[Path, str]:
    """Each file's name, with as many of its folders as it takes to tell it from the others."""
    real = {path: path.parent.resolve() / path.name for path in paths}
    names: dict[Path, str] = {}
    for depth in range(1, max((len(path.parts) for path in real.values()), default=0) + 1):
        tails = {path: "/".join(path.parts[-depth:]) for path in real.values()}
        counts = Counter([*tails.values(), *FAMILIES])
        names = {path: tail for path, tail in tails.items() if counts[tail] == 1} | names
    return {path: names[real[path]] for path in paths}


def _check_grid(config: Config, sources: list[int], algorithms: int) -> None:
    sizes = [
        count * (len(table.n) or 1) * (len(table.gamma) * len(table.sharpening) or 1)
        for table, count in zip(config.instances, sources, strict=True)
    ]
    rows = algorithms * sum(size * table.repeats for size, table in zip(sizes, config.instances, strict=True))
    settings = sum(sizes) + sum(math.prod(map(len, (t.algorithm, t.n, t.gamma))) for t in config.worst_cases)
    if rows > MAX_SWEEP_ROWS:
        raise InputError(f"the grid has {rows:,} rows, past the limit of {MAX_SWEEP_ROWS:,}")
    if settings > MAX_SWEEP_CELLS:
        raise InputError(f"the grid has {settings:,} settings, past the limit of {MAX_SWEEP_CELLS:,}")


def _sharpenings(table: Instances, is_sharp: bool) -> list[tuple[float | None, str]]:
    if not table.gamma:
        return [(None, UNSHARPENED)]
    return [
        (gamma, UNSHARPENED if is_sharp else how) for how, gamma in product(table.sharpening, table.gamma)
    ]


def _family_cells(
    table: Instances, families: list[Family], values: dict[str, dict[str, Any]]
) -> Iterator[Cell]:
    for family in families:
        source = pickle.dumps(family)
        for n, (gamma, how) in product(table.n, _sharpenings(table, family.facts.sharp)):
            family.check_gamma_given(gamma)
            yield Cell(
                family.name,
                n,
                gamma,
                how,
                table.repeats,
                source,
                family.fingerprint,
                family.base,
                values[family.name],
                family.watched_by,
            )


def _file_cells(table: Instances, files: dict[str, Path]) -> Iterator[Cell]:
    for name, path in files.items():
        instance = read(path, **{option: getattr(table, option) for option in FILE_OPTIONS})
        content = weights_digest(instance)
        for gamma, how in _sharpenings(table, False):
            yield Cell(name, instance.n, gamma, how, table.repeats, instance, content, name)
