"""One image for a command: of some solutions with the steps that led to them, or of a worst case."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from workbench.adversary.certificates.certificate import Certificate
from workbench.algorithms.algorithm import Algorithm
from workbench.errors import located, notify, unknown_name
from workbench.plotting.steps import solutions_figure
from workbench.plotting.style import Drawing, house_style, write_image
from workbench.plotting.worst_case import draw_worst_case
from workbench.solution import Solution
from workbench.solving import record

_SUFFIXES = (".png", ".pdf", ".svg")


def check_picture(path: Path) -> None:
    """Raise `InputError` unless the name is that of an image."""
    if path.suffix.lower() not in _SUFFIXES:
        with located(path):
            raise unknown_name("suffix", path.suffix, _SUFFIXES)


def write_picture(solved: Sequence[tuple[Algorithm, Solution]], seed: int, path: Path) -> None:
    """Draw some solutions with their steps. They were found with `seed`, so the steps are the same."""
    by_label = {algorithm.label: solution for algorithm, solution in solved}
    recordings = [
        record(solution.instance, algorithm, seed=seed)
        for algorithm, solution in solved
        if algorithm.is_traceable
    ]
    _write(partial(solutions_figure, by_label, recordings), path)


def write_worst_case(certificate: Certificate, path: Path) -> None:
    """The tour, the optimum and the weights."""
    _write(partial(draw_worst_case, certificate), path)


def _write(drawing: Drawing, path: Path) -> None:
    with house_style():
        notices = write_image(drawing(), path)
    for notice in notices:
        notify(notice)
