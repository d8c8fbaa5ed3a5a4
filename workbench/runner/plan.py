"""A plan: a checked config with its names resolved, its files read and its grid multiplied out."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from workbench.algorithms.algorithm import Algorithm, AlgorithmLike
from workbench.errors import located
from workbench.generator.family import Family
from workbench.instance import Instance
from workbench.isolation.imports import limited_imports
from workbench.measures.measure import Measure
from workbench.plugins.plugin import Plugin
from workbench.runner.columns import check_columns
from workbench.runner.config import Config, checked
from workbench.runner.config_file import read_config
from workbench.runner.entries import plugins_of
from workbench.runner.files import files_of
from workbench.runner.grid import grid_of
from workbench.runner.labels import Labels, check_all_used, labels_for
from workbench.runner.size import check_size_of
from workbench.runner.work import PlannedSetting
from workbench.support.text import FileName

ConfigLike = FileName | Mapping[str, Any]


@dataclass(frozen=True)
class Plan:
    """What a sweep is to do. `path` is None for a dictionary, and `text` is what the report shows."""

    path: Path | None
    text: str
    config: Config
    algorithms: list[Algorithm]
    measures: list[Measure]
    settings: list[PlannedSetting]
    families: list[Family]
    folder_notes: list[str]
    labels: Labels

    @property
    def name(self) -> str:
        """The name of its results folder, unless the user gives another."""
        return self.path.stem if self.path else "experiment"

    @property
    def place(self) -> str:
        """What an error calls the config."""
        return str(self.path or "config")

    @property
    def folder(self) -> Path:
        """Where the files that it names are looked for."""
        return self.path.parent if self.path else Path()

    @cached_property
    def rows(self) -> int:
        """How many rows it asks for."""
        return len(self.algorithms) * sum(planned.repeats for planned in self.settings)

    @property
    def users_plugins(self) -> list[Plugin]:
        """Its algorithms, families and measures that are not built in."""
        plugins: list[Plugin] = [*self.algorithms, *self.families, *self.measures]
        return [each for each in plugins if not each.is_built_in]

    @property
    def revised(self) -> list[Plugin]:
        """The user's plug-ins that declare a revision."""
        return [each for each in self.users_plugins if each.facts.revision is not None]

    @property
    def styles(self) -> dict[str, Any]:
        """By name, the styles that the user's algorithms declare, as JSON holds them."""
        declared = {
            algorithm.name: dict(algorithm.facts.style)
            for algorithm in self.algorithms
            if algorithm.facts.style and not algorithm.is_built_in
        }
        return json.loads(json.dumps(declared, default=_as_list_or_text))

    @property
    def notes(self) -> list[str]:
        """What had to be assumed about its files, and what was left out of its folders and lists."""
        notes = list(self.folder_notes)
        for planned in self.settings:
            if isinstance(planned.source, Instance):
                notes += [f"{planned.setting.family}: {note}" for note in planned.source.notes]
        return list(dict.fromkeys(notes))


def make_plan(source: ConfigLike, algorithms: Sequence[AlgorithmLike] | None = None) -> Plan:
    """The plan of a config. Everything that can be wrong with its sweep is found here, before any work.

    `algorithms` replace the config's own.
    """
    path = None if isinstance(source, Mapping) else Path(source)
    folder = path.parent if path else Path()
    with located(path or "config"):
        if isinstance(source, Mapping):
            keys = dict(source)
            text = ""
        else:
            keys, text = read_config(Path(source))
        if algorithms is not None:
            keys["algorithms"] = algorithms
        config = checked(Config, keys)
        files = files_of(config, folder)
        check_size_of(config, [sum(len(found.files) for found in table) for table in files])
        with limited_imports(config.time_limit):
            with located("algorithms"):
                resolved = plugins_of(Algorithm, config.algorithms, folder)
            with located("measures"):
                measures = plugins_of(Measure, config.measures, folder)
            settings, families, folder_notes = grid_of(config, files, folder)
        of_families = {name for planned in settings for name in planned.parameters}
        check_columns(config, of_families, resolved, measures)
        with located("labels"):
            file_names = [planned.setting.family for planned in settings if planned.is_file]
            # The config's own algorithms may have labels, also when others take their place.
            if algorithms is None:
                check_all_used(config.labels, [*resolved, *families], file_names)
            labels = labels_for(config.labels, resolved, families, file_names)

    names = [algorithm.name for algorithm in resolved]
    if path is None:
        text = json.dumps({**keys, "algorithms": names}, indent=2, default=_as_text)
    elif algorithms is not None:
        text += f"\n# Run with algorithms = {json.dumps(names)}\n"
    return Plan(path, text, config, resolved, measures, settings, families, folder_notes, labels)


def _as_text(value: object) -> str:
    """A text for what JSON cannot hold, such as a function."""
    return getattr(value, "__name__", str(value))


def _as_list_or_text(value: Any) -> Any:
    """A list or a text for what JSON cannot hold, such as a colour in an array."""
    return value.tolist() if hasattr(value, "tolist") else str(value)
