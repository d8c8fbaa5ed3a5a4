"""Whole commands, side by side with the first release. Its code comes from the repository's history."""

import io
import subprocess
import tarfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import ROOT, header, in_turns, row, watched_command
from benchmarks.sweeps import EXPERIMENTS, many_rows

_RELEASE = "e496c90"


def release() -> Iterator[str]:
    yield header("work", "now, s", f"{_RELEASE}, s", "now / then")
    with TemporaryDirectory() as folder:
        released = _extracted(Path(folder, _RELEASE))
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


def _extracted(folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", _RELEASE, "workbench"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def _sweep(config: Path, code: Path) -> None:
    with TemporaryDirectory() as out:
        watched_command("run", config, "--out", out, "--jobs", 2, code=code, gauge=False)


def _reproduce(code: Path) -> None:
    """The commands of `make reproduce`, into empty folders."""
    with TemporaryDirectory() as out:
        watched_command("figure1", "--out", out, code=code, gauge=False)
    _sweep(EXPERIMENTS / "ratios.toml", code)
