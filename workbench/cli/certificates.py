"""The output of `worst-case` and `verify`. Each function returns the exit status."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

from tqdm import tqdm

from workbench.adversary.certificates.certificate import Certificate
from workbench.adversary.certificates.keeping import check_output, keep_stronger, set_aside
from workbench.adversary.certificates.reading import read_certificate
from workbench.adversary.certificates.verification import verified
from workbench.adversary.failures import saving_the_instance
from workbench.adversary.question import DEFAULT_TIME_LIMIT, Question
from workbench.adversary.result import WorstCase
from workbench.adversary.targets import Pair, paired, resolve_target
from workbench.adversary.worst_case import worst_case
from workbench.cli.terminal import BAD_INPUT, FAILURE, INTERRUPTED, SUCCESS, redraw_seconds, say, show
from workbench.errors import InputError, RunFailed, WrongCertificate, located
from workbench.isolation.imports import limited_imports
from workbench.isolation.sandbox import Pool
from workbench.support.checks import check_seconds, exact_gamma


def search(
    name: str,
    n: int,
    gamma: str,
    out: Path,
    start_files: list[Path],
    draw: Path | None,
    against: str | None = None,
    simplify: bool = False,
    **options: Any,
) -> int:
    """`options` go to `worst_case`."""
    time_limit = check_seconds("--time-limit", options["time_limit"]) or DEFAULT_TIME_LIMIT
    # What a user's code prints must not mix with results.
    with redirect_stdout(sys.stderr):
        with limited_imports(time_limit):
            target = paired(resolve_target(name), against)
        question = Question(
            target,
            n,
            exact_gamma(gamma),
            wants_symmetric=options["symmetric"],
            algorithm_seed=options["algorithm_seed"],
            time_limit=time_limit,
        )
        check_output(out, target.files, question.subject)
        if draw:
            _check_picture(draw, [out, *start_files])
        starts = [read_certificate(file) for file in start_files]
        with _progress_bar() as progress, saving_the_instance(out.parent, out.stem):
            case = worst_case(target, n, gamma, starts=starts, progress=progress, **options)
        kept = keep_stronger(out, case.certificate, question)
        if simplify and not case.interrupted:
            with saving_the_instance(out.parent, out.stem):
                case = _simplified(replace(case, certificate=kept), out, time_limit)
            kept = case.certificate
    show(str(case))
    if draw:
        _draw(kept, draw)
    if case.violates_guarantee:
        say(f"VIOLATION: the guarantee is false, or the code is wrong; the instance is in {out}")
    if kept.refutes_claim:
        say(f"the claim is false; the counterexample is in {out}")
    if case.caveat:
        say(case.caveat)
    if case.interrupted:
        say(f"interrupted; the best case so far is in {out}")
    if case.violates_guarantee or kept.refutes_claim:
        return FAILURE
    return INTERRUPTED if case.interrupted else SUCCESS


def _simplified(case: WorstCase, out: Path, time_limit: float) -> WorstCase:
    """Put the simplified case in the place of `case`, which `out` holds. A counterexample is never lost."""
    simple = case.simplified(time_limit=time_limit)
    if case.is_counterexample and not simple.is_counterexample:
        return case
    if simple.certificate.ratio < case.certificate.ratio:
        aside = set_aside(out, out.parent)
        say(f"the certificate before simplifying has a higher ratio, and is {aside}")
    simple.write(out)
    return simple


@contextmanager
def _progress_bar() -> Iterator[Callable[[str], None]]:
    """Gives a function that shows a line beside the time that has passed."""
    with tqdm(bar_format="{elapsed} {desc}", mininterval=redraw_seconds(2), miniters=0, delay=0.01) as bar:

        def progress(line: str) -> None:
            bar.set_description_str(line, refresh=False)
            bar.update()

        yield progress


def verify(
    files: list[Path],
    name: str | None,
    draw: Path | None,
    time_limit: float | None,
    against: str | None = None,
) -> int:
    """Every file is checked, and the worst status counts.

    `name` and `against` are run in place of the algorithms that the files name.
    """
    check_seconds("--time-limit", time_limit)
    if draw:
        if len(files) > 1:
            raise InputError(f"--draw takes one certificate, and there are {len(files)}")
        _check_picture(draw, files)
    with Pool() as pool:
        return max(_verify_one(file, name, against, draw, pool, time_limit) for file in files)


def _verify_one(
    file: Path, name: str | None, against: str | None, draw: Path | None, pool: Pool, time_limit: float | None
) -> int:
    try:
        with redirect_stdout(sys.stderr):
            checked, target = verified(file, name, against, pool, time_limit)
            if isinstance(target, Pair):
                certificate = replace(checked, algorithm=target.algorithm.name, against=target.against.name)
            else:
                certificate = replace(checked, algorithm=target.name)
            with located(file):
                case = WorstCase.of(certificate, target)
    except WrongCertificate as error:
        say(f"WRONG: {error}")
        return FAILURE
    except RunFailed as error:
        say(f"NOT VERIFIED: {error}")
        return FAILURE
    except InputError as error:
        say(f"error: {error}")
        return BAD_INPUT
    if checked.name != target.name:
        say(f"{file}: it names {checked.name}, and was checked for {target.name} alone")
    relation = "exactly" if certificate.is_exact else "at least"
    # The sides of a claim are floats, whose fraction would say nothing.
    fraction = "" if certificate.sides else f"; {relation} {certificate.ratio}"
    show(f"{file}: valid: {case}{fraction}")
    if draw:
        _draw(certificate, draw)
    return FAILURE if case.is_counterexample else SUCCESS


def _check_picture(path: Path, certificates: list[Path]) -> None:
    # Only here, since matplotlib takes long to import.
    from workbench.reporting import pictures

    if path.resolve() in [file.resolve() for file in certificates]:
        raise InputError(f"{path}: the certificate has this name; name another image")
    check_output(path)
    pictures.check_picture(path)


def _draw(certificate: Certificate, path: Path) -> None:
    from workbench.reporting import pictures

    pictures.write_worst_case(certificate, path)
