"""Whole commands, side by side with a release. Its code comes from the repository's history."""

import io
import subprocess
import tarfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import workbench as wb
from benchmarks.measuring import ROOT, header, in_turns, row, side_by_side, watched_command
from benchmarks.sweeps import EXPERIMENTS, many_rows

_FIRST_RELEASE = "e496c90"
_LAST_RELEASE = "2b066b2"


def release() -> Iterator[str]:
    yield header("work", "now, s", f"{_FIRST_RELEASE}, s", "now / then")
    with TemporaryDirectory() as folder:
        released = _extracted(_FIRST_RELEASE, Path(folder))
        # This compiles the kernels of both.
        for code in (ROOT, released):
            _sweep(many_rows(200, Path(folder)), code)
        config = many_rows(200_000, Path(folder))
        works: dict[str, Callable[[Path], None]] = {
            "200,000 rows": partial(_sweep, config),
            "make reproduce": _reproduce,
        }
        for name, work in works.items():
            now, then = in_turns(partial(work, ROOT), partial(work, released), rounds=3)
            yield row(name, now, then, now / then)


def start() -> Iterator[str]:
    """`workbench solve` on a small file, once the kernels are compiled."""
    yield header("now, s", f"{_LAST_RELEASE}, s", "now / then")
    with TemporaryDirectory() as folder:
        file = Path(folder, "small.atsp")
        wb.write(wb.generate("dimacs-crane", 14), file)
        codes = (ROOT, _extracted(_LAST_RELEASE, Path(folder)))
        commands = [partial(watched_command, "solve", file, code=code, gauge=False) for code in codes]
        now, then = side_by_side(*commands, rounds=9)
        yield row(now, then, now / then)


def _extracted(commit: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", commit, "workbench"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / commit, filter="data")
    return folder / commit


def _sweep(config: Path, code: Path) -> None:
    with TemporaryDirectory() as out:
        watched_command("run", config, "--out", out, "--jobs", 2, code=code, gauge=False)


def _reproduce(code: Path) -> None:
    """The commands of `make reproduce`, into empty folders."""
    with TemporaryDirectory() as out:
        watched_command("figure1", "--out", out, code=code, gauge=False)
    _sweep(EXPERIMENTS / "ratios.toml", code)
