"""Whether a name stands for the same code: in two folders, or today and when its rows were computed.

Code is known by its fingerprint, and by those of the local files that it loaded while it ran.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from workbench.errors import InputError
from workbench.plugins.imports import changed_file
from workbench.plugins.names import without
from workbench.plugins.plugin import Plugin
from workbench.store.store import Store


@dataclass(frozen=True)
class _Code:
    """What a store knows of a function. `loaded` has the distinct `loaded_files` of its current rows."""

    fingerprint: str
    former_fingerprint: str | None
    has_revision: bool
    loaded: set[str]

    def is_same(self, other: "_Code") -> bool:
        is_former = (
            self.fingerprint == other.former_fingerprint or other.fingerprint == self.former_fingerprint
        )
        if self.fingerprint != other.fingerprint and not is_former:
            return False
        if self.has_revision or other.has_revision:
            return True
        ours, theirs = self._by_file_name(), other._by_file_name()
        # On other instances it may have loaded other files, so only a contradiction counts.
        return all(ours[name] <= theirs[name] or theirs[name] <= ours[name] for name in ours)

    def _by_file_name(self) -> dict[str, set[str]]:
        """The fingerprints of the loaded files. Their folders differ between machines."""
        fingerprints = defaultdict(set)
        for loaded_files in self.loaded:
            for file, fingerprint in json.loads(loaded_files).items():
                fingerprints[Path(file).name].add(fingerprint)
        return fingerprints

    def changed_file(self) -> str | None:
        return next(filter(None, map(changed_file, sorted(self.loaded))), None)


def _codes(store: Store) -> dict[str, _Code]:
    """A store's current code, by words such as "the algorithm fgm". Parameters do not count."""
    provenance = store.provenance()
    loaded = store.loaded_files()
    named = [("algorithm", each.id, each.name, each.fingerprint) for each in store.algorithms()]
    named += [("measure", each.id, each.name, each.fingerprint) for each in store.measures()]
    for setting in store.settings():
        if setting.known_sources and not setting.is_file:
            named.append(("family", setting.id, setting.family, setting.known_sources.content))

    codes: dict[str, _Code] = {}
    for kind, number, name, fingerprint in named:
        has_revision = fingerprint in (provenance.revised_code or {})
        code = _Code(fingerprint, provenance.former_fingerprints.get(fingerprint), has_revision, set())
        codes.setdefault(f"the {kind} {without(name)}", code).loaded.update(loaded[kind, number])
    return codes


def check_same_code(folders: Sequence[Path]) -> None:
    """Raise `InputError` if a name stands for other code in one folder than in another."""
    codes_in = {}
    for folder in folders:
        with Store(folder) as store:
            codes_in[folder] = _codes(store)
    for first, second in combinations(folders, 2):
        for what, code in codes_in[first].items():
            if not code.is_same(codes_in[second].get(what, code)):
                raise InputError(
                    f"{what} is other code in {second} than in {first}, so their rows cannot stand under one "
                    "name. Its code, a file that it loads, its revision or a library that it declares "
                    "differs. Rename one and run it again; or, if both give the same answers, run both with "
                    "one revision"
                )


def has_changed_file(store: Store) -> bool:
    """Whether some current row is no longer valid, because a file that its code loaded has changed."""
    return any(code.changed_file() for code in _codes(store).values() if not code.has_revision)


def changes_under_revisions(store: Store, revised: Iterable[Plugin]) -> list[str]:
    """A notice for each of these plug-ins whose code has changed since it first ran under its revision."""
    codes_run = store.provenance().revised_code or {}
    edited = {code.fingerprint: code.changed_file() for code in _codes(store).values() if code.has_revision}
    notices = []
    for plugin in revised:
        if codes_run[plugin.fingerprint] != [plugin.code_fingerprint]:
            what = f"the code of {plugin.base}"
        elif edited.get(plugin.fingerprint):
            what = f"{edited[plugin.fingerprint]}, which {plugin.base} loads,"
        else:
            continue
        notices.append(
            f"{what} has changed, but its revision is still {plugin.facts.revision}, so the stored rows are "
            "kept; if an answer has changed, raise the revision or delete it"
        )
    return list(dict.fromkeys(notices))
