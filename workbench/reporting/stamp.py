"""Whether a folder is as a finished run left it, so that the next run has nothing to do.

A run that has computed and written everything leaves a *stamp*: a hash of each file that was read or written,
and of all else that the result depends on. With it goes what the run told its user, to be told again.

A run with nothing to do should not wait for pandas or matplotlib, so this file imports neither.
"""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from workbench.reporting.ownership import Ledger, checksum_of
from workbench.store.database import FILE as STORE
from workbench.store.database import LOG
from workbench.store.files import LEDGER
from workbench.support.digests import package_digest
from workbench.support.text import write_text

STAMP = ".published.json"

_LIBRARIES = ("matplotlib", "numpy", "pandas", "scipy")


@dataclass(frozen=True)
class TextTable:
    """A table for a terminal. The first of its `rows` holds the headings."""

    title: str
    rows: list[list[str]]
    notes: list[str]


@dataclass(frozen=True)
class Published:
    """What a user is told of a folder that has been written.

    Attributes
    ----------
    figures
        The stems of its figures.
    overview
        Its main numbers.
    failures
        Lines on the runs that failed, and on all else that a reader must know before trusting the means.
    discoveries
        Those of them which say that a known or claimed value is wrong.
    has_report, is_clean
        Whether it has a report; and whether every planned row is there, and nothing has failed.
    """

    figures: list[str]
    overview: list[TextTable]
    failures: list[str] = field(default_factory=list)
    discoveries: list[str] = field(default_factory=list)
    has_report: bool = False
    is_clean: bool = True


def leave_stamp(folder: Path, with_figures: bool, published: Published) -> None:
    """Say that the folder is finished as it is now."""
    stamp = {"made_from": _made_from(folder, with_figures), "published": asdict(published)}
    write_text(folder / STAMP, json.dumps(stamp, indent=1) + "\n")


def as_stamped(folder: Path, with_figures: bool) -> Published | None:
    """What was published, if nothing has changed since the stamp was left. A damaged stamp is none."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        stamp = json.loads((folder / STAMP).read_bytes())
        if stamp["made_from"] == _made_from(folder, with_figures):
            return TypeAdapter(Published).validate_python(stamp["published"])
    return None


def _made_from(folder: Path, with_figures: bool) -> dict[str, Any]:
    names = sorted({STORE, LOG, LEDGER, *Ledger(folder).names})
    return {
        "code": package_digest(),
        "libraries": {library: version(library) for library in _LIBRARIES},
        # The report has it as its title.
        "folder": folder.resolve().name,
        "with_figures": with_figures,
        "files": {name: checksum_of(folder / name) for name in names},
    }
