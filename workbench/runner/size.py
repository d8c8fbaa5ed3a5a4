"""The limits on a config's size. It is counted from the lengths of its lists, before they are multiplied."""

from workbench.errors import InputError, located
from workbench.runner.config import Config, Instances, WorstCases
from workbench.runner.entries import count_of
from workbench.support.checks import MAX_SWEEP_ROWS, MAX_SWEEP_SETTINGS


def check_size_of(config: Config, file_counts: list[int]) -> None:
    """Raise `InputError` if a config is too large. `file_counts` are by `[[instances]]` table."""
    with located("algorithms"):
        algorithms = count_of(config.algorithms)
    # Measures add no rows, but their own lists have a limit.
    with located("measures"):
        count_of(config.measures)

    settings = 0
    rows = 0
    for number, (table, files) in enumerate(zip(config.instances, file_counts, strict=True), 1):
        with located(f"[[instances]] table {number}: family"):
            own_settings = _settings(table, files)
        settings += own_settings
        rows += own_settings * table.repeats * algorithms
    for number, searches in enumerate(config.worst_cases, 1):
        with located(f"[[worst_cases]] table {number}"):
            settings += _searches(searches)

    if rows > MAX_SWEEP_ROWS:
        raise InputError(f"the grid has {rows:,} rows, past the limit of {MAX_SWEEP_ROWS:,}")
    if settings > MAX_SWEEP_SETTINGS:
        raise InputError(f"the grid has {settings:,} settings, past the limit of {MAX_SWEEP_SETTINGS:,}")


def _settings(table: Instances, files: int) -> int:
    sources = files + count_of(table.family, table.parameters) * len(table.n)
    return sources * (len(table.gamma) * len(table.sharpening) or 1)


def _searches(table: WorstCases) -> int:
    rivals = count_of(table.against) or 1
    targets = count_of(table.algorithm) * rivals * len(table.algorithm_seed)
    # They make no further searches, but each search draws them all.
    starts = count_of(table.start) or 1
    return starts * targets * len(table.n) * len(table.gamma) * (len(table.period) or 1)
