"""`python -m tests.run_with_kept_workers SCRIPT` runs a script, whose calls then share their workers."""

import runpy
import sys

import pytest

from tests.kept_workers import keep_workers

if __name__ == "__main__":
    script = sys.argv[1]
    keep_workers(pytest.MonkeyPatch())
    runpy.run_path(script, run_name="__main__")
