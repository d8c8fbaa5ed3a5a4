"""`init`, which starts a study."""

from importlib.resources import files
from pathlib import Path

from workbench.errors import InputError, located
from workbench.support.text import FileName

_NAMES = ("experiment.toml", "mine.py")


def init(folder: FileName) -> Path:
    """Write a study to start from.

    It is a commented config, and `mine.py` with an algorithm, a family and a measure.

    Parameters
    ----------
    folder
        It is made if it does not exist.

    Returns
    -------
    Path
        The config, ready for `run`.

    Raises
    ------
    InputError
        If either file exists already. Nothing is written then.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.init("study").as_posix()
    'study/experiment.toml'
    """
    paths = [Path(folder, name) for name in _NAMES]
    for path in paths:
        if path.exists() or path.is_symlink():
            raise InputError(f"{path} exists already, and nothing was written; choose another folder")
    with located(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
        for path in paths:
            path.write_bytes(files("workbench.starter").joinpath(path.name).read_bytes())
    return paths[0]
