"""A folder of certificates that searches only ever improve."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from workbench.adversary.certificate import (
    Certificate,
    check_lower_bound,
    read_certificate,
    rounded_down,
    rounded_up,
)
from workbench.adversary.worst_case import WorstCase, worst_case
from workbench.algorithms.registry import Algorithm
from workbench.errors import InputError, RunFailed, WrongCertificate, located
from workbench.formats.arrays import parse_json
from workbench.formats.text import file_stem, read_text, write_csv, write_text
from workbench.sources.syntax import digest

TABLE = "atlas.csv"
COLUMNS = ("algorithm", "n", "gamma", "certified", "upper_bound", "guarantee", "certificate")
_LEDGER = "progress.json"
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

    @property
    def file(self) -> str:
        gamma = repr(float(self.gamma))
        return f"certificates/{file_stem(self.algorithm.name)}-n{self.n:02}-gamma{gamma}.json"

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
        if (folder / _LEDGER).exists():
            with located(folder / _LEDGER):
                self._finished = parse_json(read_text(folder / _LEDGER).content)

    def complete(self, jobs: int, progress: Callable[[int, int, str], None]) -> None:
        """Run the searches that are not finished. `progress` gets how many are, of how many, and a line."""
        waiting = [e for e in self._errands if e.key not in self._finished or e.file not in self._held]
        total = len(self._errands)
        try:
            for done, errand in enumerate(waiting, total - len(waiting)):
                title = f"{errand.algorithm.name}, gamma {float(errand.gamma):g}"
                self._search(errand, jobs, lambda line, d=done, t=title: progress(d, total, f"{t}, {line}"))
            progress(total, total, "")
        finally:
            self._write_table()

    def _still_valid(self, errand: Errand) -> Certificate | None:
        """A certificate that a changed algorithm has outdated is set aside, not lost."""
        path = self._folder / errand.file
        if not path.exists():
            return None
        certificate = read_certificate(path)
        if (certificate.n, certificate.gamma) != (errand.n, errand.gamma):
            raise InputError(f"{path}: its n or gamma is not what its name says")
        try:
            check_lower_bound(certificate, errand.algorithm)
        except WrongCertificate:
            aside = self._folder / "outdated" / f"{path.stem}-{digest(path.read_bytes())}.json"
            aside.parent.mkdir(exist_ok=True)
            path.replace(aside)
            return None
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
        )
        if errand.file not in self._held or case.certificate.ratio > self._held[errand.file].ratio:
            case.write(self._folder / errand.file)
            self._held[errand.file] = case.certificate
        if WorstCase(self._held[errand.file], case.guarantee).violates_guarantee:
            raise RunFailed(
                f"VIOLATION: {self._folder / errand.file} is above the guarantee {case.guarantee:g}"
            )
        if case.interrupted:
            raise KeyboardInterrupt
        self._finished[errand.key] = None if case.upper_bound is None else str(case.upper_bound)
        write_text(self._folder / _LEDGER, json.dumps(self._finished, indent=0))

    def _neighbours(self, errand: Errand) -> list[Certificate]:
        """Certificates at the nearest gammas: for this n, half of it, and the next sizes."""
        own = [
            c for file, c in self._held.items() if self._places[file].algorithm.name == errand.algorithm.name
        ]
        own.sort(key=lambda certificate: abs(certificate.gamma - errand.gamma))
        smaller = max((c.n for c in own if c.n < errand.n), default=0)
        larger = min((c.n for c in own if c.n > errand.n), default=0)
        counts = {larger: 1, smaller: 1, errand.n // 2: 3, errand.n: 1 + _NEIGHBOURING_GAMMAS}
        return [c for n, count in counts.items() for c in [c for c in own if c.n == n][:count]]

    def _write_table(self) -> None:
        uppers = {e.file: Fraction(bound) for e in self._errands if (bound := self._finished.get(e.key))}
        rows = []
        for file, certificate in sorted(self._held.items()):
            algorithm, gamma, n = self._places[file].algorithm, float(certificate.gamma), certificate.n
            certified = rounded_down(certificate.ratio)
            upper = rounded_up(uppers[file]) if file in uppers else None
            guarantee = algorithm.ratio_bound(gamma, n)
            rows.append((algorithm.name, n, gamma, certified, upper, guarantee and round(guarantee, 7), file))
        write_csv(self._folder / TABLE, COLUMNS, rows)
