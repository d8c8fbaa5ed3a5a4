"""A folder of certificates that searches only ever improve."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from workbench.adversary.certificates.certificate import Certificate, rounded_down, rounded_up
from workbench.adversary.certificates.keeping import set_aside, still_valid
from workbench.adversary.search.starts import leads_to
from workbench.adversary.worst_case import WorstCase, worst_case
from workbench.algorithms.algorithm import Algorithm
from workbench.errors import InputError, RunFailed, located
from workbench.formats.arrays import parse_json
from workbench.support.digests import digest
from workbench.support.text import file_stem, read_text, write_csv, write_text

TABLE = "atlas.csv"
COLUMNS = (
    "algorithm",
    "n",
    "gamma",
    "certified",
    "upper_bound",
    "guarantee",
    "certificate",
    "refined_guarantee",
    "period",
    "ratio_to",
    "label",
)
LEDGER = "progress.json"
_NEIGHBOURING_GAMMAS = 4


@dataclass(frozen=True)
class Errand:
    """One search of an atlas."""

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
        gamma = repr(float(self.gamma))
        period = f"-period{self.period}" if self.period else ""
        return f"certificates/{file_stem(self.algorithm.name)}-n{self.n:02}{period}-gamma{gamma}.json"

    @property
    def key(self) -> str:
        # A certificate shows by itself whether it still holds; an upper bound does not.
        code = self.algorithm.fingerprint if self.exhaustive or not self.algorithm.is_built_in else ""
        return digest(self.file, self.seed, self.seconds, self.iterations, self.exhaustive, code)


class Atlas:
    def __init__(self, folder: Path, errands: Sequence[Errand]) -> None:
        self._folder, self._errands = folder, errands
        self._places = {errand.file: errand for errand in errands}
        self._held = {file: c for file, errand in self._places.items() if (c := self._still_valid(errand))}
        # The key of each finished search, with the upper bound that it proved, if any.
        self._finished: dict[str, str | None] = {}
        if (folder / LEDGER).exists():
            with located(folder / LEDGER):
                self._finished = parse_json(read_text(folder / LEDGER).content)

    def complete(self, jobs: int, progress: Callable[[int, int, str], None]) -> None:
        """Run the searches that are not finished. `progress` gets how many are, of how many, and a line."""
        waiting = [e for e in self._errands if e.key not in self._finished or not self._has_result(e)]
        total = len(self._errands)
        try:
            for done, errand in enumerate(waiting, total - len(waiting)):
                title = f"{errand.algorithm.name}, gamma {float(errand.gamma):g}"
                self._search(errand, jobs, lambda line, d=done, t=title: progress(d, total, f"{t}, {line}"))
            self._set_beaten_aside()
            progress(total, total, "")
        finally:
            self._write_table()

    def _has_result(self, errand: Errand) -> bool:
        return errand.file in self._held or (self._finished[errand.key] is None and not errand.keep_beaten)

    def _set_beaten_aside(self) -> None:
        for file, certificate in list(self._held.items()):
            is_beaten = any(
                rival.gamma == certificate.gamma
                and rival.n <= certificate.n
                and (rival.ratio, -rival.n) > (certificate.ratio, -certificate.n)
                for rival in self._own(self._places[file])
            )
            if is_beaten and not self._places[file].keep_beaten:
                set_aside(self._folder / file, self._folder / "beaten")
                del self._held[file]

    def _own(self, errand: Errand) -> list[Certificate]:
        return [
            c for file, c in self._held.items() if self._places[file].algorithm.name == errand.algorithm.name
        ]

    def _still_valid(self, errand: Errand) -> Certificate | None:
        path = self._folder / errand.file
        certificate = (
            still_valid(path, errand.algorithm, self._folder / "outdated") if path.exists() else None
        )
        if certificate and (certificate.n, certificate.gamma) != (errand.n, errand.gamma):
            raise InputError(f"{path}: its n or gamma is not what its name says")
        return certificate

    def _search(self, errand: Errand, jobs: int, progress: Callable[..., None]) -> None:
        case = worst_case(
            errand.algorithm,
            errand.n,
            errand.gamma,
            errand.seconds,
            int(errand.key, 16),
            iterations=errand.iterations,
            exhaustive=errand.exhaustive,
            jobs=jobs,
            starts=self._neighbours(errand),
            progress=progress,
            period=errand.period,
        )
        if errand.file not in self._held or case.certificate.ratio > self._held[errand.file].ratio:
            case.write(self._folder / errand.file)
            self._held[errand.file] = case.certificate
        if (strongest := WorstCase.of(self._held[errand.file], errand.algorithm)).violates_guarantee:
            raise RunFailed(f"VIOLATION: {self._folder / errand.file}: {strongest}")
        if case.interrupted:
            raise KeyboardInterrupt
        self._finished[errand.key] = None if case.upper_bound is None else str(case.upper_bound)
        write_text(self._folder / LEDGER, json.dumps(self._finished, indent=0))

    def _neighbours(self, errand: Errand) -> list[Certificate]:
        """Certificates at the nearest gammas: for this n, half of it, and the next sizes."""
        own = [c for c in self._own(errand) if leads_to(c.n, c.period, errand.n, errand.period)]
        own.sort(key=lambda certificate: abs(certificate.gamma - errand.gamma))
        smaller = max((c.n for c in own if c.n < errand.n), default=0)
        larger = min((c.n for c in own if c.n > errand.n), default=0)
        counts = {larger: 1, smaller: 1, errand.n // 2: 3, errand.n: 1 + _NEIGHBOURING_GAMMAS}
        return [c for n, count in counts.items() for c in [c for c in own if c.n == n][:count]]

    def _write_table(self) -> None:
        uppers = {e.file: Fraction(bound) for e in self._errands if (bound := self._finished.get(e.key))}
        rows = []
        for file, certificate in sorted(
            self._held.items(), key=lambda item: (item[1].algorithm, item[1].n, item[1].gamma, item[0])
        ):
            algorithm, gamma, n = self._places[file].algorithm, float(certificate.gamma), certificate.n
            certified = rounded_down(certificate.ratio)
            upper = rounded_up(uppers[file]) if file in uppers else None
            published, refined = (
                bound and rounded_up(Fraction(f"{bound:.12g}")) for bound in algorithm.bounds(gamma, n)[:2]
            )
            ratio_to = "witness" if certificate.optimal_tour is None else "optimum"
            rows.append(
                (
                    algorithm.name,
                    n,
                    gamma,
                    certified,
                    upper,
                    published,
                    file,
                    refined,
                    certificate.period,
                    ratio_to,
                    algorithm.label,
                )
            )
        write_csv(self._folder / TABLE, COLUMNS, rows)
