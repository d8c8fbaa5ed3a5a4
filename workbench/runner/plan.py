"""A checked config with its names resolved, its files read and its grids multiplied out."""

import glob
import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from workbench.adversary.atlas import Errand
from workbench.adversary.worst_case import check_worst_case_size
from workbench.algorithms.registry import Algorithm, AlgorithmLike, resolve
from workbench.errors import InputError, located
from workbench.exact.held_karp import check_memory
from workbench.formats.files import FileName, read
from workbench.generator.families import CONSTRUCTED_FAMILIES, FAMILIES
from workbench.generator.sharpening import UNSHARPENED
from workbench.instance import Instance
from workbench.limits import MAX_SWEEP_CELLS, MAX_SWEEP_ROWS
from workbench.runner.config import Config, Instances, checked_config, read_config
from workbench.runner.rows import Cell
from workbench.solving import traceable

ConfigLike = FileName | Mapping[str, Any]


@dataclass(frozen=True)
class Plan:
    """`name` is the config's stem, and `notes` say what had to be assumed about its files."""

    name: str
    text: str
    config: Config
    algorithms: list[Algorithm]
    cells: list[Cell]
    errands: list[Errand]
    notes: list[str]

    @property
    def rows(self) -> int:
        return len(self.algorithms) * sum(cell.repeats for cell in self.cells)


def make_plan(source: ConfigLike, algorithms: Sequence[AlgorithmLike] | None = None) -> Plan:
    """Everything that can be wrong with a config is found here, before any work."""
    path = None if isinstance(source, Mapping) else Path(source)
    folder = path.parent if path else Path()
    with located(path or "config"):
        keys, text = (dict(source), "") if isinstance(source, Mapping) else read_config(Path(source))
        config = checked_config(keys if algorithms is None else {**keys, "algorithms": algorithms})
        with located("algorithms"):
            resolved = _resolved(config.algorithms, folder)
        cells = _cells(config, folder)
        errands = _errands(config, folder)
    names = [algorithm.name for algorithm in resolved]
    if path is None:
        text = json.dumps(
            {**keys, "algorithms": names}, indent=2, default=lambda v: getattr(v, "__name__", str(v))
        )
    elif algorithms is not None:
        text += f"\n# Run with algorithms = {json.dumps(names)}\n"
    notes = dict.fromkeys(f"{cell.family}: {note}" for cell in cells if cell.file for note in cell.file.notes)
    return Plan(path.stem if path else "experiment", text, config, resolved, cells, errands, list(notes))


def _resolved(wanted: list[Any], folder: Path) -> list[Algorithm]:
    algorithms = [resolve(each, folder) for each in wanted]
    for name, count in Counter(algorithm.name for algorithm in algorithms).items():
        if count > 1:
            raise InputError(f"two of them have the name {name!r}")
    for algorithm in algorithms:
        # This fails now, and not in a worker, if the function cannot be sent there.
        _ = algorithm.fingerprint
    return algorithms


def _cells(config: Config, folder: Path) -> list[Cell]:
    paths = []
    for number, table in enumerate(config.instances, 1):
        with located(f"[[instances]] table {number}: files"):
            paths.append([path for pattern in table.files for path in _matches(pattern, folder)])
    _check_grid(config, paths)
    names = _file_names([path for listed in paths for path in listed])
    cells: dict[tuple[object, ...], Cell] = {}
    for number, (table, listed) in enumerate(zip(config.instances, paths, strict=True), 1):
        with located(f"[[instances]] table {number}"):
            for cell in _table_cells(table, {names[path]: path for path in listed}):
                if config.reference == "held-karp":
                    with located(f'reference "held-karp" on {cell.family}'):
                        check_memory(cell.n)
                # Tables may overlap; a row is still run once.
                known = cells.setdefault(place := (cell.family, cell.n, cell.gamma, cell.sharpening), cell)
                if known.content != cell.content:
                    raise InputError(f"{cell.family} is read in two different ways")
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


def _check_grid(config: Config, paths: list[list[Path]]) -> None:
    sizes = [
        (len(files) or len(table.family) * len(table.n)) * (len(table.gamma) * len(table.sharpening) or 1)
        for table, files in zip(config.instances, paths, strict=True)
    ]
    rows = len(config.algorithms) * sum(
        s * table.repeats for s, table in zip(sizes, config.instances, strict=True)
    )
    settings = sum(sizes) + sum(math.prod(map(len, (t.algorithm, t.n, t.gamma))) for t in config.worst_cases)
    if rows > MAX_SWEEP_ROWS:
        raise InputError(f"the grid has {rows:,} rows, past the limit of {MAX_SWEEP_ROWS:,}")
    if settings > MAX_SWEEP_CELLS:
        raise InputError(f"the grid has {settings:,} settings, past the limit of {MAX_SWEEP_CELLS:,}")


def _table_cells(table: Instances, files: dict[str, Path]) -> Iterator[Cell]:
    sources: list[tuple[str, int, Instance | None, str]] = [
        (f, n, None, "") for f, n in product(table.family, table.n)
    ]
    for name, path in files.items():
        instance = read(path, labelled=table.labelled, decimal=table.decimal, encoding=table.encoding)
        sources.append((name, instance.n, instance, hashlib.sha256(instance.weights.data).hexdigest()))
    gammas: Sequence[float | None] = table.gamma or [None]
    for (family, n, file, content), sharpening, gamma in product(sources, table.sharpening, gammas):
        sharpened = gamma is not None and family not in CONSTRUCTED_FAMILIES
        yield Cell(family, n, gamma, sharpening if sharpened else UNSHARPENED, table.repeats, file, content)


def _errands(config: Config, folder: Path) -> list[Errand]:
    errands = []
    for number, table in enumerate(config.worst_cases, 1):
        with located(f"[[worst_cases]] table {number}"):
            algorithms = list(map(traceable, _resolved(table.algorithm, folder)))
            check_worst_case_size(max(table.n), table.exhaustive)
        budget = table.seconds, table.iterations, table.exhaustive
        errands += [
            Errand(*place, config.seed, *budget) for place in product(algorithms, table.n, table.gamma)
        ]
    return errands
