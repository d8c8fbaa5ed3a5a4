"""What stored rows depend on, and which of them a new plan outdates."""

import platform
from collections import Counter
from importlib.metadata import version

import numpy as np

from workbench.algorithms.algorithm import Algorithm
from workbench.errors import notify
from workbench.generator.sharpening import sharpening_mark
from workbench.runner.plan import Plan, column_values
from workbench.runner.work import Cell
from workbench.store.rows import StoredCell, StoredPlugin
from workbench.store.store import Provenance, Store
from workbench.support.digests import digest, package_digest

_LIBRARIES = (
    "atsp-workbench",
    "numpy",
    "scipy",
    "numba",
    "highspy",
    "networkx",
    "joblib",
    "pandas",
    "matplotlib",
)


def begin(plan: Plan, store: Store) -> Counter[str]:
    """Make the plan the store's current one. Returns how many rows that outdates, by reason."""
    cells, algorithms, measures = store.cells(), store.algorithms(), store.measures()
    counts, earlier = store.counts(), store.provenance()
    shared, versions = _shared_sources(plan), _versions()
    now = [_stored(cell, shared) for cell in plan.cells]
    codes = {each.name: each.fingerprint for each in (*plan.algorithms, *plan.measures)}
    bases = {each.name: each.watched_by for each in (*plan.algorithms, *plan.measures)}
    outputs = {
        key: [each.model_dump() for each in getattr(plan.config, key)] for key in ("figures", "tables")
    }
    values = column_values(plan.algorithms)
    store.begin(
        Provenance(plan.text, outputs, [versions]),
        now,
        [StoredPlugin(a.name, a.fingerprint, a.label, values[a.name], []) for a in plan.algorithms],
        [StoredPlugin(m.name, m.fingerprint, m.column, {}, []) for m in plan.measures],
    )
    for measure in measures:
        if codes.get(measure.name, measure.fingerprint) != measure.fingerprint:
            basis = bases[measure.name]
            notify(f"the stored values of {measure.name} are out of date: its {basis} has changed")
    # A function that exists only in memory is known by its bytecode.
    python = (
        ", or Python has"
        if earlier.versions and earlier.versions[0].get("python") != versions["python"]
        else ""
    )
    edited = {a.name for a in algorithms if codes.get(a.name, a.fingerprint) != a.fingerprint}
    by_place, by_id = {cell[1:5]: cell for cell in now}, {cell.id: cell for cell in cells}
    reasons: Counter[str] = Counter()
    dropped = 0
    for number, algorithm, count in counts:
        old = by_id[number]
        if (new := by_place.get(old[1:5])) is None or algorithm not in codes:
            dropped += count
        elif new.key != old.key:
            changes = (change for change, value in new.sources.items() if old.sources.get(change) != value)
            reasons[next(changes) if old.sources else "an earlier release computed them"] += count
        elif algorithm in edited:
            reasons[f"the {bases[algorithm]} of {algorithm} has changed{python}"] += count
    if dropped:
        notify(
            f"{store.path.parent} held another config; "
            f"{dropped:,} of its rows stay in the store, and no longer show"
        )
    return reasons


def _shared_sources(plan: Plan) -> dict[str, object]:
    reference, rng = plan.config.reference, np.random.default_rng(0)
    solver = Algorithm.built_in().get(reference.replace("subtour-bound", "exact"))
    return {
        "the seed has changed": plan.config.seed,
        "the reference has changed": reference,
        "the code of the reference has changed": solver
        and [solver.fingerprint, Algorithm.resolve("held-karp").fingerprint],
        "the revision of the sharpening has changed": None,
        "numpy draws other random numbers": digest(rng.random(), rng.normal(), rng.permutation(9).tolist()),
    }


def _stored(cell: Cell, shared: dict[str, object]) -> StoredCell:
    what = "the weights in {} have changed" if cell.file else f"the {cell.watched_by} of {{}} has changed"
    sources = shared | {what.format(cell.base): cell.content}
    sources["the revision of the sharpening has changed"] = sharpening_mark(cell.sharpening)
    place = cell.family, cell.n, cell.gamma, cell.sharpening
    return StoredCell(
        digest(place, *sources.values()), *place, bool(cell.file), cell.repeats, cell.parameters, sources
    )


def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}
    return found | {"code": package_digest()}
