"""The errors that the workbench raises on purpose."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""


class Declined(InputError):
    """An algorithm does not apply to an instance. A sweep records the row as skipped."""


class InvalidTour(InputError):
    """An algorithm returned something that does not visit every node once."""


class RunFailed(RuntimeError):
    """A run in another process raised, died or exceeded its time limit."""


class TimedOut(RunFailed):
    """A run exceeded its time limit."""


class WrongCertificate(InputError):
    """A certificate claims something that is not so."""


class Notice(UserWarning):
    """Something that a user should know, such as why stored rows are computed again."""


def notify(message: str) -> None:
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
    """Put `place` before the message of any input or file error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
    except OSError as error:
        raise InputError(f"{place}: {error.strerror or error}") from None


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def printable(text: str) -> str:
    """Text for one line of a terminal or a figure, with control characters made visible or blank."""
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)
