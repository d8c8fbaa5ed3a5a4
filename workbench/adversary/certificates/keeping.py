"""Writing a search's result without losing an earlier one, which may never be found again."""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from workbench.adversary.certificates.certificate import Certificate, read_certificate
from workbench.adversary.certificates.verification import check_lower_bound
from workbench.algorithms.algorithm import Algorithm
from workbench.errors import InputError, WrongCertificate, notify
from workbench.support.digests import digest
from workbench.support.text import FileName, check_writable

_LARGEST_BYTES = 2**28


def check_output(
    path: Path, inputs: Iterable[FileName] = (), search: tuple[str, int, Fraction] | None = None
) -> None:
    """Refuse to replace an input, or any certificate but one for the algorithm, n and gamma of `search`."""
    check_writable(path, inputs)
    if (held := _held(path)) and (held.algorithm, held.n, held.gamma) != search:
        raise InputError(
            f"{path}: it holds a certificate for {held.algorithm}, n = {held.n}, gamma = {held.gamma}, "
            "and is never replaced by anything else; name another output"
        )


def _held(path: Path) -> Certificate | None:
    with suppress(InputError):
        if path.is_file() and path.stat().st_size < _LARGEST_BYTES:
            return read_certificate(path)
    return None


def still_valid(path: Path, algorithm: Algorithm, outdated: Path) -> Certificate | None:
    """The certificate in `path`. One that the algorithm no longer reproduces moves to `outdated`."""
    certificate = read_certificate(path)
    try:
        check_lower_bound(certificate, algorithm)
    except WrongCertificate:
        notify(f"{algorithm.name} does not reproduce {path}, which is now {set_aside(path, outdated)}")
        return None
    return certificate


def set_aside(path: Path, folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    return path.replace(folder / f"{path.stem}-{digest(path.read_bytes())}.json")


def keep_stronger(path: Path, found: Certificate, algorithm: Algorithm) -> None:
    held = _held(path) and still_valid(path, algorithm, path.parent)
    if held and held.ratio > found.ratio:
        notify(f"{path} already certifies a higher ratio for this algorithm, n and gamma, and is kept")
    else:
        found.write(path)
