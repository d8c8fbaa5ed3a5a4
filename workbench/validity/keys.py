"""Why rows are out of date that are filed under another setting or algorithm than the config's."""

from collections.abc import Iterator, Mapping

from workbench.store.reader import STORED_ALGORITHM, STORED_REASON, Reader, Row
from workbench.store.records import StoredPlugin, StoredSetting
from workbench.store.store import Store

_CHANGES = {
    "seed": "the seed has changed",
    "reference": "the reference has changed",
    "reference_fingerprints": "the revision of the reference has changed",
    "sharpening_fingerprint": "the revision of the sharpening has changed",
    "random_numbers": "numpy draws other random numbers",
}


class CurrentKeys:
    """The settings and algorithms of a store's latest config.

    `reasons` may say, by the name of a family or an algorithm, why it has another fingerprint than before.
    """

    def __init__(self, store: Store, reasons: Mapping[str, str] = {}) -> None:
        self._setting_at = {stored.setting: stored for stored in store.settings()}
        self._algorithm_named = {algorithm.name: algorithm for algorithm in store.algorithms()}
        self._reasons = reasons

    def asks_for(self, stored: StoredSetting, algorithm: StoredPlugin) -> bool:
        """Whether the config has rows of an algorithm of this name in this place of the grid."""
        return stored.setting in self._setting_at and algorithm.name in self._algorithm_named

    def reason(self, stored: StoredSetting, algorithm: StoredPlugin) -> str | None:
        """Why the rows under these keys are not current; None if the keys are the config's."""
        if stored.setting not in self._setting_at:
            return "the config no longer asks for their setting"
        if self._setting_at[stored.setting].id != stored.id:
            return self._change_of_setting(stored, self._setting_at[stored.setting])
        if algorithm.name not in self._algorithm_named:
            return f"the config no longer asks for {algorithm.name}"
        if self._algorithm_named[algorithm.name].id != algorithm.id:
            return self._change_of_code(algorithm.name)
        return None

    def _change_of_setting(self, old: StoredSetting, new: StoredSetting) -> str:
        if not old.sources:
            return "an earlier release computed them"
        for source, reason in _CHANGES.items():
            if getattr(old.known_sources, source) != getattr(new.known_sources, source):
                return reason
        return (
            f"the weights in {new.family} have changed" if new.is_file else self._change_of_code(new.family)
        )

    def _change_of_code(self, name: str) -> str:
        return self._reasons.get(name, f"the code or revision of {name} has changed")


def with_reasons(reader: Reader) -> Iterator[Row]:
    """The reader's rows, in which `STORED_REASON` is the whole reason: "" for a current row."""
    keys = CurrentKeys(reader.store)
    for stored in reader.settings:
        for row in reader.rows_of(stored):
            reason = keys.reason(stored, row[STORED_ALGORITHM]) or row[STORED_REASON]
            if not reason and row["repeat"] >= stored.repeats:
                reason = "the config asks for fewer repeats now"
            yield row | {STORED_REASON: reason or ""}
