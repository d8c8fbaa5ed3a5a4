"""Importing a user's module in a sandbox first, in case it hangs or dies."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from workbench.errors import InputError, TimedOut
from workbench.isolation.messages import Limit
from workbench.isolation.sandbox import Died, Pool
from workbench.plugins.bundle import Bundle, before_each_import
from workbench.support.checks import check_seconds
from workbench.support.posix import is_posix

# Importing a large library takes longer than many a run may, so a shorter time limit counts as this long.
_USUAL_SECONDS = 30.0
_VARIABLE = "WORKBENCH_IMPORT_SECONDS"


@contextmanager
def limited_imports(time_limit: float | None) -> Iterator[None]:
    """Inside, naming a user's module that hangs or dies raises `InputError`; unless there is no limit."""
    if time_limit is None or not is_posix():
        yield
        return
    tried: set[str] = set()

    def try_once(bundle: Bundle) -> None:
        if bundle.module not in tried:
            tried.add(bundle.module)
            _try_apart(bundle, max(time_limit, _least_seconds()), pool)

    with Pool() as pool, before_each_import(try_once):
        yield


def _least_seconds() -> float:
    setting: str | float = os.environ.get(_VARIABLE, _USUAL_SECONDS)
    with suppress(ValueError):
        setting = float(setting)
    return check_seconds(_VARIABLE, setting) or _USUAL_SECONDS


def _try_apart(bundle: Bundle, seconds: float, pool: Pool) -> None:
    try:
        list(pool.stream(_import, bundle, seconds))
    except TimedOut:
        raise InputError(
            f"{bundle.place}: cannot be imported: it was still running after {seconds:g} s; put a script's "
            f'own work under `if __name__ == "__main__":`, or allow more time with {_VARIABLE}'
        ) from None
    except Died as error:
        raise InputError(f"{bundle.place}: cannot be imported: {error}") from None


def _import(bundle: Bundle, seconds: float) -> Iterator[Limit]:
    yield Limit(time.monotonic() + seconds)
    # The owner's own import reports such an error.
    with suppress(InputError):
        bundle.load()
