"""Writing a search's result without losing it, or an earlier one, which may never be found again."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from workbench.adversary.certificates.certificate import Certificate, Subject
from workbench.adversary.certificates.reading import read_certificate
from workbench.adversary.certificates.verification import accepted
from workbench.adversary.question import Question
from workbench.errors import InputError, RunFailed, WrongCertificate, notify
from workbench.isolation.sandbox import Pool
from workbench.support.digests import digest
from workbench.support.text import FileName, check_writable

# A larger file is taken not to be a certificate, without reading it.
_LARGEST_BYTES = 2**28


def check_output(path: Path, inputs: Iterable[FileName] = (), subject: Subject | None = None) -> None:
    """Refuse to replace an input, or any certificate but one on this `subject`."""
    check_writable(path, inputs)
    held = _certificate_in(path)
    if held and not (subject and is_about(held, subject)):
        raise InputError(
            f"{path}: it holds a certificate for {held.subject}, "
            "and is never replaced by anything else; name another output"
        )


def is_about(certificate: Certificate, subject: Subject) -> bool:
    """A certificate without a seed holds for every seed."""
    if certificate.seed is None:
        subject = subject._replace(seed=None)
    return certificate.subject == subject


def _certificate_in(path: Path) -> Certificate | None:
    with suppress(InputError):
        if path.is_file() and path.stat().st_size < _LARGEST_BYTES:
            return read_certificate(path)
    return None


def set_aside(path: Path, folder: Path) -> Path:
    """Move a file into a folder, under a name that no other content gets. Returns its new path."""
    folder.mkdir(exist_ok=True)
    return path.replace(folder / f"{path.stem}-{digest(path.read_bytes())}.json")


def keep_stronger(path: Path, found: Certificate, question: Question) -> Certificate:
    """Write `found`, unless `path` holds a valid one that shows more. Returns what it then holds."""
    held = _certificate_in(path)
    if held is None:
        found.write(path)
        return found
    # Both are on disk before the algorithm runs again, which may hang or be interrupted.
    aside = set_aside(path, path.parent)
    found.write(path)
    try:
        with Pool() as pool:
            held = accepted(held, question.target, pool, question.time_limit)
        if not is_about(held, question.subject):
            raise WrongCertificate(f"it is for {held.subject}")
    except (InputError, RunFailed) as error:
        notify(f"the earlier certificate in {path} is now {aside}, since {error}")
        return found
    except KeyboardInterrupt:
        notify(f"the earlier certificate in {path} is now {aside}, unchecked")
        raise
    if held.ratio <= found.ratio:
        aside.unlink()
        return found
    aside.replace(path)
    notify(f"{path} already certifies a higher ratio for this algorithm, n and gamma, and is kept")
    return held
