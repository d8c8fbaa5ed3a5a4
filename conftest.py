import re

import pytest

from tests.kept_workers import keep_workers

_STARTS_A_PROCESS = re.compile(r"wb\.(run|worst_case|external)\(|time_limit=")


def pytest_itemcollected(item: pytest.Item) -> None:
    """An example in a docstring cannot mark itself."""
    if isinstance(item, pytest.DoctestItem) and _STARTS_A_PROCESS.search(item.dtest.docstring or ""):
        item.add_marker("slow")


@pytest.fixture(autouse=True)
def examples_run_in_an_empty_folder(request: pytest.FixtureRequest) -> None:
    """The examples in docstrings write files."""
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))


@pytest.fixture(autouse=True)
def workers_are_kept(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> None:
    if request.node.get_closest_marker("fresh_workers") is None:
        keep_workers(monkeypatch)
