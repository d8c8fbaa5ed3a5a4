"""An atlas: a folder of certificates that searches only ever improve, with their table."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from workbench.adversary.certificates.certificate import Certificate, rounded_down, rounded_up
from workbench.adversary.certificates.keeping import is_about, set_aside
from workbench.adversary.certificates.reading import read_certificate
from workbench.adversary.certificates.verification import accepted
from workbench.adversary.failures import saving_the_instance
from workbench.adversary.question import Question
from workbench.adversary.result import WorstCase
from workbench.adversary.search.starts import leads_to
from workbench.adversary.targets import TO_RIGHT_SIDE, TO_SECOND_TOUR, Pair
from workbench.adversary.worst_case import worst_case
from workbench.errors import InputError, RunFailed, located, notify
from workbench.generator.family import Family, generate
from workbench.instance import Instance
from workbench.isolation.sandbox import Pool
from workbench.store.columns import columns_of
from workbench.store.files import ATLAS, PROGRESS
from workbench.support.digests import digest
from workbench.support.text import file_stem, parse_json, read_text, write_csv, write_text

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
    weights: str
    algorithm_seed: int | None
    against: str | None


ATLAS_COLUMNS = {column.name: column.type for column in columns_of(AtlasLine)}


@dataclass(frozen=True)
class PlannedSearch:
    """One search of an atlas, with the keys of its `[[worst_cases]]` table."""

    question: Question
    seed: int
    seconds: float | None
    iterations: int | None
    exhaustive: bool
    keep_beaten: bool
    # The families of the key `start`.
    families: tuple[Family, ...] = ()

    @property
    def series(self) -> str:
        """Searches with the same series continue from each other's certificates, and may beat them."""
        question = self.question
        name = file_stem(question.target.name)
        if question.symmetric and not question.needs_symmetric:
            name += "-symmetric"
        if question.algorithm_seed:
            name += f"-seed{question.algorithm_seed}"
        return name

    @property
    def series_to_start_from(self) -> list[str]:
        """Its own series, and for a pair that of its first algorithm against the optimum."""
        if not isinstance(self.question.target, Pair):
            return [self.series]
        alone = replace(self, question=self.question.against_optimum())
        return [self.series, alone.series]

    @property
    def file(self) -> str:
        """Where its certificate goes. Searches that differ only in budget or seed share one."""
        question = self.question
        period = f"-period{question.period}" if question.period else ""
        return f"certificates/{self.series}-n{question.n:02}{period}-gamma{float(question.gamma)!r}.json"

    @property
    def key(self) -> str:
        """A search is not run again while this stays the same. It is also the search's seed."""
        question = self.question
        code = ""
        # A certificate shows by itself whether it still holds; an upper bound does not.
        if self.exhaustive or question.runs_users_code:
            code = ", ".join(plugin.fingerprint for plugin in question.objective.plugins)
            if self.exhaustive and question.runs_users_code:
                # Releases up to 2b066b2 did not seed it, and may have stored a false upper bound.
                code += ", seeded"
        starts = [(family.name, family.fingerprint) for family in self.families]
        return digest(self.file, self.seed, self.seconds, self.iterations, self.exhaustive, code, *starts)

    def drawn_starts(self) -> list[Instance]:
        """An instance of each of its families."""
        instances = []
        for family in self.families:
            with located(f"the start {family.name}"):
                instances.append(generate(family, self.question.n, float(self.question.gamma), self.seed))
        return instances


class Atlas:
    """Opening it verifies the certificates in the folder, and sets aside those that no longer hold."""

    def __init__(self, folder: Path, searches: Sequence[PlannedSearch]) -> None:
        self._folder = folder
        self._searches = searches
        self._search_of_file = {search.file: search for search in searches}
        self._said: set[str] = set()
        # By file.
        self._certificates: dict[str, Certificate] = {}
        with Pool() as pool:
            for search in self._search_of_file.values():
                self._take_stored_certificate(search, pool)
        # The key of each finished search, with the upper bound that it proved, if any.
        self._finished: dict[str, str | None] = {}
        if (folder / PROGRESS).exists():
            with located(folder / PROGRESS):
                self._finished = parse_json(read_text(folder / PROGRESS).content)

    def _take_stored_certificate(self, search: PlannedSearch, pool: Pool) -> None:
        question = search.question
        path = self._folder / search.file
        if not path.exists():
            return
        stored = read_certificate(path)
        try:
            certificate = accepted(stored, question.target, pool, question.time_limit)
        except (InputError, RunFailed) as error:
            aside = set_aside(path, self._folder / "outdated")
            notify(f"{question.target.name} does not reproduce {path}, which is now {aside}: {error}")
            return
        if not is_about(certificate, question.subject._replace(algorithm=certificate.name)):
            raise InputError(f"{path}: its n, gamma, symmetry or seed is not what its name says")
        self._certificates[search.file] = certificate

    def complete(self, jobs: int, progress: Callable[[int, int, str], None]) -> None:
        """Run the searches that are not finished. `progress` gets how many are, of how many, and a line."""
        waiting = [search for search in self._searches if not self._is_done(search)]
        total = len(self._searches)
        done = total - len(waiting)

        def report(search: PlannedSearch, line: str) -> None:
            question = search.question
            progress(done, total, f"{question.target.name}, gamma {float(question.gamma):g}, {line}")

        for search in waiting:
            self._run(search, jobs, report)
            done += 1
        self._set_beaten_aside()
        progress(total, total, "")

    def refutations(self) -> list[str]:
        """A sentence for each certificate that refutes a claim."""
        sentences = []
        for file, certificate in self._certificates.items():
            if certificate.refutes_claim:
                case = WorstCase.of(certificate, self._search_of_file[file].question.target)
                sentences.append(f"{self._folder / file}: {case}")
        return sentences

    def write_table(self) -> None:
        """Write atlas.csv, with the searches that are finished."""
        write_csv(self._folder / ATLAS, AtlasLine._fields, self._lines())

    def _is_done(self, search: PlannedSearch) -> bool:
        if search.key not in self._finished:
            return False
        if search.file in self._certificates:
            return True
        # Its certificate may have been beaten. An upper bound needs one, to have a line in the table.
        return not search.keep_beaten and self._finished[search.key] is None

    def _run(self, search: PlannedSearch, jobs: int, report: Callable[[PlannedSearch, str], None]) -> None:
        question = search.question
        path = self._folder / search.file
        with saving_the_instance(self._folder / "failures", path.stem):
            case = worst_case(
                question.target,
                question.n,
                question.gamma,
                search.seconds,
                seed=int(search.key, 16),
                iterations=search.iterations,
                exhaustive=search.exhaustive,
                jobs=jobs,
                starts=[*search.drawn_starts(), *self._starts_for(search)],
                progress=lambda line: report(search, line),
                period=question.period,
                symmetric=question.symmetric,
                algorithm_seed=question.algorithm_seed,
                time_limit=question.time_limit,
            )
        if case.how_searched:
            self._say_once(f"{question.target.name} is {case.how_searched}")
        if case.caveat:
            notify(f"{path}: {case.caveat}")
        earlier = self._certificates.get(search.file)
        if earlier is None or case.certificate.ratio > earlier.ratio:
            case.write(path)
            self._certificates[search.file] = case.certificate
        strongest = WorstCase.of(self._certificates[search.file], question.target)
        if strongest.violates_guarantee:
            raise RunFailed(f"VIOLATION: {path}: {strongest}")
        if case.interrupted:
            raise KeyboardInterrupt
        self._finished[search.key] = None if case.upper_bound is None else str(case.upper_bound)
        write_text(self._folder / PROGRESS, json.dumps(self._finished, indent=0))

    def _say_once(self, notice: str) -> None:
        if notice not in self._said:
            self._said.add(notice)
            notify(notice)

    def _certificates_of(self, series: str) -> list[Certificate]:
        return [
            certificate
            for file, certificate in self._certificates.items()
            if self._search_of_file[file].series == series
        ]

    def _starts_for(self, search: PlannedSearch) -> list[Certificate]:
        """Certificates at the nearest gammas: for this n, half of it, and the next sizes."""
        question = search.question
        usable = [
            certificate
            for series in search.series_to_start_from
            for certificate in self._certificates_of(series)
            if leads_to(certificate.n, certificate.period, question.n, question.period)
        ]
        usable.sort(key=lambda certificate: abs(certificate.gamma - question.gamma))
        sizes = {certificate.n for certificate in usable}
        next_smaller = max((n for n in sizes if n < question.n), default=0)
        next_larger = min((n for n in sizes if n > question.n), default=0)
        wanted_of_size = {
            next_larger: _STARTS_OF_NEXT_SIZE,
            next_smaller: _STARTS_OF_NEXT_SIZE,
            question.n // 2: _STARTS_OF_HALF_SIZE,
            question.n: _STARTS_OF_SAME_SIZE,
        }
        starts = []
        for n, count in wanted_of_size.items():
            starts += [certificate for certificate in usable if certificate.n == n][:count]
        return starts

    def _set_beaten_aside(self) -> None:
        for file, certificate in list(self._certificates.items()):
            search = self._search_of_file[file]
            rivals = self._certificates_of(search.series)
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
            return certificate.name, certificate.n, certificate.gamma, file

        return [self._line(file, upper_bounds.get(file)) for file in sorted(self._certificates, key=order)]

    def _line(self, file: str, upper_bound: float | None) -> AtlasLine:
        certificate = self._certificates[file]
        target = self._search_of_file[file].question.target
        case = WorstCase.of(certificate, target)
        first = target.algorithm if isinstance(target, Pair) else target
        return AtlasLine(
            algorithm=first.name,
            n=certificate.n,
            gamma=float(certificate.gamma),
            certified=rounded_down(certificate.ratio),
            upper_bound=upper_bound,
            guarantee=_shown(case.guarantee),
            certificate=file,
            refined_guarantee=_shown(case.refined_guarantee),
            period=certificate.period,
            ratio_to=_ratio_to(certificate),
            label=first.label,
            weights="symmetric" if certificate.symmetric else "any",
            algorithm_seed=certificate.seed,
            against=target.against.name if isinstance(target, Pair) else None,
        )


def _ratio_to(certificate: Certificate) -> str:
    if certificate.point is not None:
        return "point"
    if certificate.sides:
        return TO_RIGHT_SIDE
    if certificate.against:
        return TO_SECOND_TOUR
    return "witness" if certificate.has_witness else "optimum"


def _beats(rival: Certificate, certificate: Certificate) -> bool:
    """Whether `rival` shows more on no more nodes, or as much on fewer."""
    if rival.gamma != certificate.gamma or rival.n > certificate.n:
        return False
    return rival.ratio > certificate.ratio or (rival.ratio == certificate.ratio and rival.n < certificate.n)


def _shown(guarantee: float | None) -> float | None:
    """Rounded up, but not for the noise in a float's last digits."""
    return None if guarantee is None else rounded_up(Fraction(f"{guarantee:.12g}"))
