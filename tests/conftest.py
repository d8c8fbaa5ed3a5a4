import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support import DIMACS, TSPLIB

# At the usual threshold, much of the time goes to searching the libraries for garbage.
gc.set_threshold(50_000)

# The test processes fill the cores. In each command that they start, more threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A background job ignores SIGINT, and so would the commands that the tests interrupt. A handler is not
# inherited.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, lambda number, frame: None)

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


@pytest.fixture
def tsplib():
    if not (TSPLIB / "values.csv").exists():
        pytest.skip("the TSPLIB files are not in ../shared/tsplib; set TSPLIB_DIR to a folder with them")
    return TSPLIB


@pytest.fixture
def dimacs():
    if not (DIMACS / "values.csv").exists():
        pytest.skip("the DIMACS files are not in ../shared/dimacs; set DIMACS_DIR to a folder with them")
    return DIMACS


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def one_core(monkeypatch):
    """A sweep or search that names no `jobs` starts one worker, and not one for each core."""
    # joblib counts the cores for us, and counts no more than this.
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


@pytest.fixture
def unrendered(monkeypatch):
    """Figures are built, but their images are empty files. Rendering takes most of a figure's time."""

    def touch(figure, path, **options):
        Path(path).touch()

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", touch)
