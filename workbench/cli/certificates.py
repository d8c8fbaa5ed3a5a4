"""The output of `worst-case` and `verify`. Each function returns the exit status."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from tqdm import tqdm

from workbench.adversary.certificates.certificate import read_certificate
from workbench.adversary.certificates.keeping import Subject, check_output, keep_stronger
from workbench.adversary.certificates.verification import verified
from workbench.adversary.worst_case import WorstCase, worst_case
from workbench.algorithms.algorithm import Algorithm
from workbench.cli.terminal import BAD_INPUT, FAILURE, INTERRUPTED, SUCCESS, redraw_seconds, say, show
from workbench.errors import InputError, WrongCertificate
from workbench.support.checks import exact_gamma


def search(name: str, n: int, gamma: str, out: Path, start_files: list[Path], **options: Any) -> int:
    """`options` go to `worst_case`."""
    # What a user's code prints must not mix with results.
    with redirect_stdout(sys.stderr):
        algorithm = Algorithm.resolve(name)
        algorithm.check_traceable()
        check_output(out, algorithm.files, Subject(algorithm.name, n, exact_gamma(gamma)))
        starts = [read_certificate(file) for file in start_files]
        with tqdm(
            bar_format="{elapsed} {desc}", mininterval=redraw_seconds(2), miniters=0, delay=0.01
        ) as bar:

            def progress(line: str) -> None:
                bar.set_description_str(line, refresh=False)
                bar.update()

            case = worst_case(algorithm, n, gamma, starts=starts, progress=progress, **options)
    show(str(case))
    keep_stronger(out, case.certificate, algorithm)
    if options["exhaustive"] and case.upper_bound is None:
        say("the exhaustion is not complete, so there is no upper bound")
    if case.interrupted:
        say(f"interrupted; the best case so far is in {out}")
    if case.violates_guarantee:
        return FAILURE
    return INTERRUPTED if case.interrupted else SUCCESS


def verify(files: list[Path], name: str | None) -> int:
    """Every file is checked, and the worst status counts.

    `name` is an algorithm to run in place of theirs.
    """
    return max(_verify_one(file, name) for file in files)


def _verify_one(file: Path, name: str | None) -> int:
    try:
        with redirect_stdout(sys.stderr):
            certificate, algorithm = verified(file, name)
    except WrongCertificate as error:
        say(f"WRONG: {error}")
        return FAILURE
    except InputError as error:
        say(f"error: {error}")
        return BAD_INPUT
    case = WorstCase.of(certificate, algorithm)
    relation = "at least" if certificate.has_witness else "exactly"
    show(f"{file}: valid: {case}; {relation} {certificate.ratio}")
    return FAILURE if case.violates_guarantee else SUCCESS
