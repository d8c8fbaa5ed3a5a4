"""The output of `worst-case` and `verify`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from tqdm import tqdm

from workbench.adversary.certificates.certificate import read_certificate
from workbench.adversary.certificates.keeping import check_output, keep_stronger
from workbench.adversary.certificates.verification import verified
from workbench.adversary.worst_case import WorstCase, worst_case
from workbench.algorithms.algorithm import Algorithm
from workbench.cli.terminal import say, show
from workbench.errors import InputError, WrongCertificate
from workbench.support.checks import exact_gamma


def search(name: str, n: int, gamma: str, out: Path, start: list[Path], options: dict[str, Any]) -> int:
    with redirect_stdout(sys.stderr):
        algorithm = Algorithm.resolve(name).traceable()
        check_output(out, algorithm.files, (algorithm.name, n, exact_gamma(gamma)))
        starts = list(map(read_certificate, start))
        interval = 0.2 if sys.stderr.isatty() else 2
        with tqdm(bar_format="{elapsed} {desc}", mininterval=interval, miniters=0, delay=0.01) as bar:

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
    return 1 if case.violates_guarantee else 130 if case.interrupted else 0


def verify(files: list[Path], name: str | None) -> int:
    status = 0
    for path in files:
        try:
            with redirect_stdout(sys.stderr):
                opened, algorithm = verified(path, name)
        except InputError as error:
            wrong = isinstance(error, WrongCertificate)
            say(f"{'WRONG' if wrong else 'error'}: {error}")
            status = max(status, 1 if wrong else 2)
            continue
        case = WorstCase.of(opened, algorithm)
        show(
            f"{path}: valid: {case}; "
            f"{'at least' if opened.optimal_tour is None else 'exactly'} {opened.ratio}"
        )
        status = max(status, case.violates_guarantee)
    return status
