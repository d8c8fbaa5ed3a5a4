"""Writing a search's result without losing an earlier one, which may never be found again."""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from workbench.adversary.certificates.certificate import Certificate, read_certificate
from workbench.adversary.certificates.verification import check_lower_bound
from workbench.algorithms.algorithm import Algorithm
from workbench.errors import InputError, WrongCertificate, notify
from workbench.support.digests import digest
from workbench.support.text import FileName, check_writable

# A larger file is taken not to be a certificate, without reading it.
_LARGEST_BYTES = 2**28


class Subject(NamedTuple):
    """What a certificate is about. Only one on the same subject may take its place."""

    algorithm: str
    n: int
    gamma: Fraction


def check_output(path: Path, inputs: Iterable[FileName] = (), subject: Subject | None = None) -> None:
    """Refuse to replace an input, or any certificate but one on this `subject`."""
    check_writable(path, inputs)
    held = _certificate_in(path)
    if held and Subject(held.algorithm, held.n, held.gamma) != subject:
        raise InputError(
            f"{path}: it holds a certificate for {held.algorithm}, n = {held.n}, gamma = {held.gamma}, "
            "and is never replaced by anything else; name another output"
        )


def _certificate_in(path: Path) -> Certificate | None:
    with suppress(InputError):
        if path.is_file() and path.stat().st_size < _LARGEST_BYTES:
            return read_certificate(path)
    return None


def still_valid(path: Path, algorithm: Algorithm, outdated: Path) -> Certificate | None:
    """The certificate in `path`.

    One that the algorithm no longer reproduces moves to the folder `outdated`.
    """
    certificate = read_certificate(path)
    try:
        check_lower_bound(certificate, algorithm)
    except WrongCertificate:
        new_path = set_aside(path, outdated)
        notify(f"{algorithm.name} does not reproduce {path}, which is now {new_path}")
        return None
    return certificate


def set_aside(path: Path, folder: Path) -> Path:
    """Move a file into a folder, under a name that no other content gets. Returns its new path."""
    folder.mkdir(exist_ok=True)
    return path.replace(folder / f"{path.stem}-{digest(path.read_bytes())}.json")


def keep_stronger(path: Path, found: Certificate, algorithm: Algorithm) -> None:
    """Write `found`, unless `path` holds a certificate that is still valid and shows more."""
    held = still_valid(path, algorithm, outdated=path.parent) if _certificate_in(path) else None
    if held and held.ratio > found.ratio:
        notify(f"{path} already certifies a higher ratio for this algorithm, n and gamma, and is kept")
    else:
        found.write(path)
