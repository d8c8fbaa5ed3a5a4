import gc
import signal

import pytest
from hypothesis import settings

from tests.support import DIMACS, TSPLIB

# At the usual threshold, much of the time goes to searching the libraries for garbage.
gc.set_threshold(50_000)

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
