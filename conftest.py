import pytest


@pytest.fixture(autouse=True)
def examples_run_in_an_empty_folder(request: pytest.FixtureRequest) -> None:
    """The examples in docstrings write files."""
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
