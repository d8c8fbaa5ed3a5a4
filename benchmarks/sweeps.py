"""Whole `workbench run` commands, from start-up to the last figure."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import header, row, watched_command

_EXPERIMENTS = Path(__file__).parents[1] / "experiments"
_MANY_ROWS = """
algorithms = ["shortcut", "chandran-ram", "fgm", "blaser"]
reference = "held-karp"
[[instances]]
family = "tilted"
n = 8
gamma = [0.55, 0.6, 0.7, 0.8, 0.9]
repeats = {}
"""


def _run(config: Path, jobs: int, gauge: bool) -> tuple[float, float, float]:
    with TemporaryDirectory() as out:
        return watched_command("run", config, "--out", out, "--jobs", jobs, gauge=gauge)


def cores() -> Iterator[str]:
    _run(_EXPERIMENTS / "quick.toml", 1, False)
    seconds = [_run(_EXPERIMENTS / "ratios.toml", jobs, False)[0] for jobs in (1, 2, 2, 1)]
    one, two = (seconds[0] + seconds[3]) / 2, (seconds[1] + seconds[2]) / 2
    yield from (header("sweep", "one job, s", "two jobs, s", "one / two"), row("ratios", one, two, one / two))


def rows() -> Iterator[str]:
    yield header("rows", "s", "main process, MB", "largest worker, MB")
    with TemporaryDirectory() as folder:
        config = Path(folder, "rows.toml")
        for count in (20_000, 200_000):
            config.write_text(_MANY_ROWS.format(count // 20))
            seconds, own, worker = _run(config, 2, True)
            yield row(f"{count:,}", seconds, round(own), round(worker))
