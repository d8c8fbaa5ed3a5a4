"""Whether a folder's tables, figures and report are still what publishing would make of it.

After publishing, a *stamp* is left: a hash of each file that was read or written, and of all else that the
result depends on. A run that finds the same again has nothing to draw.
"""

import json
from importlib.metadata import version
from pathlib import Path

from workbench.reporting.checksums import checksum_of
from workbench.reporting.ownership import LEDGER, Ledger
from workbench.store.database import FILE as STORE
from workbench.store.database import LOG
from workbench.support.digests import package_digest
from workbench.support.text import write_text

STAMP = ".published.json"

_LIBRARIES = ("matplotlib", "numpy", "pandas", "scipy")


def leave_stamp(folder: Path, with_figures: bool) -> None:
    """Say that the folder is published as it is now."""
    write_text(folder / STAMP, _stamp(folder, with_figures))


def is_published(folder: Path, with_figures: bool) -> bool:
    """Whether nothing has changed since the stamp was left."""
    stamp = folder / STAMP
    return stamp.is_file() and stamp.read_bytes() == _stamp(folder, with_figures).encode()


def _stamp(folder: Path, with_figures: bool) -> str:
    names = sorted({STORE, LOG, LEDGER, *Ledger(folder).names})
    stamp = {
        "code": package_digest(),
        "libraries": {library: version(library) for library in _LIBRARIES},
        # The report has it as its title.
        "folder": folder.resolve().name,
        "with_figures": with_figures,
        "files": {name: checksum_of(folder / name) for name in names},
    }
    return json.dumps(stamp, indent=1) + "\n"
