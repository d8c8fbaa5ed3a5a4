"""An atlas: a folder of certificates that searches only ever improve, with their table."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from workbench.adversary.certificates.certificate import Certificate, rounded_down, rounded_up
from workbench.adversary.certificates.keeping import set_aside, still_valid
from workbench.adversary.search.starts import leads_to
from workbench.adversary.worst_case import WorstCase, worst_case
from workbench.algorithms.algorithm import Algorithm
from workbench.errors import InputError, RunFailed, located
from workbench.support.digests import digest
from workbench.support.text import file_stem, parse_json, read_text, write_csv, write_text

TABLE = "atlas.csv"
PROGRESS = "progress.json"

# How many certificates a search starts from: of its own size, of half that, and of each next size.
_STARTS_OF_SAME_SIZE = 5
_STARTS_OF_HALF_SIZE = 3
_STARTS_OF_NEXT_SIZE = 1


class AtlasLine(NamedTuple):
    """One line of atlas.csv. docs/worst-cases.md explains the columns."""

    algorithm: str
    n: int
    gamma: float
    certified: float
    upper_bound: float | None
    guarantee: float | None
    certificate: str
    refined_guarantee: float | None
    period: int | None
    ratio_to: str
    label: str


@dataclass(frozen=True)
class PlannedSearch:
    """One search of an atlas, with the keys of its `[[worst_cases]]` table."""

    algorithm: Algorithm
    n: int
    gamma: Fraction
    seed: int
    seconds: float | None
    iterations: int | None
    exhaustive: bool
    period: int | None
    keep_beaten: bool

    @property
    def file(self) -> str:
        """Where its certificate goes. Searches that differ only in budget or seed share one."""
        period = f"-period{self.period}" if self.period else ""
        stem = f"{file_stem(self.algorithm.name)}-n{self.n:02}{period}-gamma{float(self.gamma)!r}"
        return f"certificates/{stem}.json"

    @property
    def key(self) -> str:
        """A search is not run again while this stays the same. It is also the search's seed."""
        # A certificate shows by itself whether it still holds; an upper bound does not.
        is_code_watched = self.exhaustive or not self.algorithm.is_built_in
        code = self.algorithm.fingerprint if is_code_watched else ""
        return digest(self.file, self.seed, self.seconds, self.iterations, self.exhaustive, code)


class Atlas:
    """Opening it checks the certificates in the folder, and sets aside those that no longer hold."""

    def __init__(self, folder: Path, searches: Sequence[PlannedSearch]) -> None:
        self._folder = folder
        self._searches = searches
        self._search_of_file = {search.file: search for search in searches}
        # By file.
        self._certificates: dict[str, Certificate] = {}
        for search in self._search_of_file.values():
            self._take_stored_certificate(search)
        # The key of each finished search, with the upper bound that it proved, if any.
        self._finished: dict[str, str | None] = {}
        if (folder / PROGRESS).exists():
            with located(folder / PROGRESS):
                self._finished = parse_json(read_text(folder / PROGRESS).content)

    def _take_stored_certificate(self, search: PlannedSearch) -> None:
        path = self._folder / search.file
        if not path.exists():
            return
        certificate = still_valid(path, search.algorithm, outdated=self._folder / "outdated")
        if certificate is None:
            return
        if certificate.n != search.n or certificate.gamma != search.gamma:
            raise InputError(f"{path}: its n or gamma is not what its name says")
        self._certificates[search.file] = certificate

    def complete(self, jobs: int, progress: Callable[[int, int, str], None]) -> None:
        """Run the searches that are not finished. `progress` gets how many are, of how many, and a line."""
        waiting = [search for search in self._searches if not self._is_done(search)]
        total = len(self._searches)
        done = total - len(waiting)

        def report(search: PlannedSearch, line: str) -> None:
            progress(done, total, f"{search.algorithm.name}, gamma {float(search.gamma):g}, {line}")

        for search in waiting:
            self._run(search, jobs, report)
            done += 1
        self._set_beaten_aside()
        progress(total, total, "")

    def write_table(self) -> None:
        """Write atlas.csv, with the searches that are finished."""
        write_csv(self._folder / TABLE, AtlasLine._fields, self._lines())

    def _is_done(self, search: PlannedSearch) -> bool:
        if search.key not in self._finished:
            return False
        if search.file in self._certificates:
            return True
        # Its certificate may have been beaten. An upper bound needs one, to have a line in the table.
        return not search.keep_beaten and self._finished[search.key] is None

    def _run(self, search: PlannedSearch, jobs: int, report: Callable[[PlannedSearch, str], None]) -> None:
        case = worst_case(
            search.algorithm,
            search.n,
            search.gamma,
            search.seconds,
            seed=int(search.key, 16),
            iterations=search.iterations,
            exhaustive=search.exhaustive,
            jobs=jobs,
            starts=self._starts_for(search),
            progress=lambda line: report(search, line),
            period=search.period,
        )
        path = self._folder / search.file
        earlier = self._certificates.get(search.file)
        if earlier is None or case.certificate.ratio > earlier.ratio:
            case.write(path)
            self._certificates[search.file] = case.certificate
        strongest = WorstCase.of(self._certificates[search.file], search.algorithm)
        if strongest.violates_guarantee:
            raise RunFailed(f"VIOLATION: {path}: {strongest}")
        if case.interrupted:
            raise KeyboardInterrupt
        self._finished[search.key] = None if case.upper_bound is None else str(case.upper_bound)
        write_text(self._folder / PROGRESS, json.dumps(self._finished, indent=0))

    def _certificates_of(self, algorithm: Algorithm) -> list[Certificate]:
        return [
            certificate
            for file, certificate in self._certificates.items()
            if self._search_of_file[file].algorithm.name == algorithm.name
        ]

    def _starts_for(self, search: PlannedSearch) -> list[Certificate]:
        """Certificates at the nearest gammas: for this n, half of it, and the next sizes."""
        usable = [
            certificate
            for certificate in self._certificates_of(search.algorithm)
            if leads_to(certificate.n, certificate.period, search.n, search.period)
        ]
        usable.sort(key=lambda certificate: abs(certificate.gamma - search.gamma))
        sizes = {certificate.n for certificate in usable}
        next_smaller = max((n for n in sizes if n < search.n), default=0)
        next_larger = min((n for n in sizes if n > search.n), default=0)
        wanted_of_size = {
            next_larger: _STARTS_OF_NEXT_SIZE,
            next_smaller: _STARTS_OF_NEXT_SIZE,
            search.n // 2: _STARTS_OF_HALF_SIZE,
            search.n: _STARTS_OF_SAME_SIZE,
        }
        starts = []
        for n, count in wanted_of_size.items():
            starts += [certificate for certificate in usable if certificate.n == n][:count]
        return starts

    def _set_beaten_aside(self) -> None:
        for file, certificate in list(self._certificates.items()):
            search = self._search_of_file[file]
            rivals = self._certificates_of(search.algorithm)
            if not search.keep_beaten and any(_beats(rival, certificate) for rival in rivals):
                set_aside(self._folder / file, self._folder / "beaten")
                del self._certificates[file]

    def _lines(self) -> list[AtlasLine]:
        upper_bounds = {}
        for search in self._searches:
            if bound := self._finished.get(search.key):
                upper_bounds[search.file] = rounded_up(Fraction(bound))

        def order(file: str) -> tuple[object, ...]:
            certificate = self._certificates[file]
            return certificate.algorithm, certificate.n, certificate.gamma, file

        return [self._line(file, upper_bounds.get(file)) for file in sorted(self._certificates, key=order)]

    def _line(self, file: str, upper_bound: float | None) -> AtlasLine:
        certificate = self._certificates[file]
        algorithm = self._search_of_file[file].algorithm
        bounds = algorithm.bounds(float(certificate.gamma), certificate.n)
        return AtlasLine(
            algorithm=algorithm.name,
            n=certificate.n,
            gamma=float(certificate.gamma),
            certified=rounded_down(certificate.ratio),
            upper_bound=upper_bound,
            guarantee=_shown(bounds.guarantee),
            certificate=file,
            refined_guarantee=_shown(bounds.refined),
            period=certificate.period,
            ratio_to="witness" if certificate.has_witness else "optimum",
            label=algorithm.label,
        )


def _beats(rival: Certificate, certificate: Certificate) -> bool:
    """Whether `rival` shows more on no more nodes, or as much on fewer."""
    if rival.gamma != certificate.gamma or rival.n > certificate.n:
        return False
    return rival.ratio > certificate.ratio or (rival.ratio == certificate.ratio and rival.n < certificate.n)


def _shown(guarantee: float | None) -> float | None:
    """Rounded up, but not for the noise in a float's last digits."""
    return None if guarantee is None else rounded_up(Fraction(f"{guarantee:.12g}"))
