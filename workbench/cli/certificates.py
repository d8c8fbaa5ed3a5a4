"""The output of `worst-case` and `verify`."""

import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Any

from tqdm import tqdm

from workbench.adversary import certificate
from workbench.adversary.worst_case import WorstCase, worst_case
from workbench.algorithms.registry import Algorithm
from workbench.cli.terminal import say, show
from workbench.errors import InputError, WrongCertificate, located
from workbench.formats.text import check_writable
from workbench.solving import traceable


def search(name: str, n: int, gamma: str, out: Path, start: list[Path], options: dict[str, Any]) -> int:
    check_writable(out)
    with redirect_stdout(sys.stderr):
        algorithm = traceable(name)
        starts = list(map(certificate.read_certificate, start))
        interval = 0.2 if sys.stderr.isatty() else 2
        with tqdm(bar_format="{elapsed} {desc}", mininterval=interval, miniters=0, delay=0.01) as bar:

            def progress(line: str) -> None:
                bar.set_description_str(line, refresh=False)
                bar.update()

            case = worst_case(algorithm, n, gamma, starts=starts, progress=progress, **options)
    show(str(case))
    if _holds_stronger(out, case, algorithm):
        say(f"{out} already certifies a higher ratio for this algorithm, n and gamma, and is kept")
    else:
        case.write(out)
    if options["exhaustive"] and case.upper_bound is None:
        say("the exhaustion is not complete, so there is no upper bound")
    if case.interrupted:
        say(f"interrupted; the best case so far is in {out}")
    return 1 if case.violates_guarantee else 130 if case.interrupted else 0


def _holds_stronger(path: Path, case: WorstCase, algorithm: Algorithm) -> bool:
    with suppress(InputError):
        old, new = certificate.read_certificate(path), case.certificate
        if (old.algorithm, old.n, old.gamma) == (new.algorithm, new.n, new.gamma) and old.ratio > new.ratio:
            certificate.check_lower_bound(old, algorithm)
            return True
    return False


def verify(files: list[Path], name: str | None) -> int:
    status = 0
    for path in files:
        try:
            with redirect_stdout(sys.stderr):
                opened = certificate.read_certificate(path)
                with located(path):
                    algorithm = certificate.algorithm_of(opened, path.parent, name)
                    certificate.verify(opened, algorithm)
        except InputError as error:
            wrong = isinstance(error, WrongCertificate)
            say(f"{'WRONG' if wrong else 'error'}: {error}")
            status = max(status, 1 if wrong else 2)
            continue
        case = WorstCase(opened, algorithm.ratio_bound(float(opened.gamma), opened.n))
        show(f"{path}: valid: {case}; exactly {opened.ratio}")
        status = max(status, case.violates_guarantee)
    return status
