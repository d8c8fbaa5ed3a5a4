"""The errors that the workbench raises on purpose."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """Bad input. The message names the place and the cause.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.Instance([[0, -1], [1, 0]])
    Traceback (most recent call last):
    workbench.errors.InputError: the arc (0, 1) in row 0, column 1 (counted from 0) is negative (-1)
    """


class NoInstance(InputError):
    """A file or a sheet holds nothing that looks like an instance, not even like one with a flaw."""


class Declined(InputError):
    """An algorithm does not apply to an instance. A sweep records the row as skipped.

    Your own algorithm, family or measure may raise it too.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.solve([[0, 1], [1, 0]], "nearest-neighbour(start=5)")
    Traceback (most recent call last):
    workbench.errors.Declined: start is 5, and the nodes are 0 to 1
    """


class InvalidTour(InputError):
    """An algorithm returned something that does not visit every node once.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.solve([[0, 1], [1, 0]], lambda weights: [0])
    Traceback (most recent call last):
    workbench.errors.InvalidTour: not a tour: node 1 is never visited
    """


class RunFailed(RuntimeError):
    """A run in another process raised, died or exceeded its time limit.

    Examples
    --------
    >>> import os
    >>> import workbench as wb
    >>> wb.solve([[0, 1], [1, 0]], lambda weights: os._exit(3), time_limit=60)
    Traceback (most recent call last):
    workbench.isolation.sandbox.Died: the process died (exit code 3)
    """


class TimedOut(RunFailed):
    """A run exceeded its time limit.

    Examples
    --------
    >>> import time
    >>> import workbench as wb
    >>> def slow(weights):
    ...     time.sleep(60)
    >>> wb.solve([[0, 1], [1, 0]], slow, time_limit=0.1)
    Traceback (most recent call last):
    workbench.errors.TimedOut: slow exceeded the time limit of 0.1 s
    """

    # What an outside program had printed by then, as the end of a message.
    quoted_output = ""


class AlgorithmFailed(RunFailed):
    """In a search for its worst case, or on a certificate, an algorithm raised, hung, died or gave no tour.

    Attributes
    ----------
    instance
        The `Instance` on which it did so.

    Examples
    --------
    >>> import workbench as wb
    >>> try:
    ...     wb.worst_case(lambda weights: [0, 1], n=3, gamma=0.75, jobs=1)
    ... except wb.AlgorithmFailed as error:
    ...     print(error)
    ...     print(error.instance.n)
    <lambda> failed on an instance of 3 nodes: not a tour: node 2 is never visited
    3
    """

    instance: Any


class WrongCertificate(InputError):
    """A certificate claims something that is not so.

    Examples
    --------
    >>> from fractions import Fraction
    >>> import workbench as wb
    >>> weights = ((0, 1), (1, 0))
    >>> wb.verify(wb.Certificate("fgm", Fraction(3, 4), weights, (0, 1), (0, 1), ratio=Fraction(2)))
    Traceback (most recent call last):
    workbench.errors.WrongCertificate: tour weighs 1 times as much as optimal_tour, not 2
    """


class Notice(UserWarning):
    """Something that a user should know, such as why stored rows are computed again.

    Examples
    --------
    To hear nothing of a kind of notice:

    >>> import warnings
    >>> import workbench as wb
    >>> with warnings.catch_warnings():
    ...     warnings.filterwarnings("ignore", "compiling", wb.Notice)
    ...     wb.generate("pairs", n=4, gamma=0.75).gamma
    0.75
    """


def notify(message: str) -> None:
    """Warn with a `Notice`. The library itself never prints."""
    # Unlike `warn`, this also shows a message that was shown before.
    warnings.warn_explicit(message, Notice, "workbench", 0, "workbench")


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest right one."""
    choices = list(known)
    by_lowercase = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(name).lower(), by_lowercase, n=1, cutoff=0.5)
    hint = f" Did you mean {by_lowercase[nearest[0]]!r}?" if nearest else ""
    return InputError(f"unknown {kind} {name!r}.{hint} Known: {', '.join(choices) or 'none'}.")


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before the message of any input error, file error or `AlgorithmFailed` raised inside."""
    try:
        yield
    except AlgorithmFailed as error:
        # A new error would lack the instance.
        error.args = (f"{place}: {error}",)
        raise
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
    except OSError as error:
        raise InputError(f"{place}: {error.strerror or error}") from None


def describe(error: BaseException) -> str:
    """An error's type and message, as the last line of a traceback has them."""
    return f"{type(error).__name__}: {error}"


def printable(text: str) -> str:
    """Text for one line of a terminal or a figure, with control characters made visible or blank."""
    return "".join(map(_printable_character, text))


def _printable_character(character: str) -> str:
    if character.isprintable():
        return character
    if character.isspace():
        return " "
    return ascii(character).strip("'")
