"""The fingerprints under which earlier releases filed their rows. Users' stores hold them for good."""

from collections.abc import Sequence
from dataclasses import is_dataclass
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from workbench.support.digests import digest

# Release 1822b59 hashed our source text, and those hashes go on standing for revision 1. A new built-in or a
# new revision needs no entry here.
FIRST_FINGERPRINTS = {
    "algorithm shortcut": "2b5e5fc3c8727c0d",
    "algorithm chandran-ram": "7e3d378bcd5f5f4b",
    "algorithm fgm": "68496a9b2dbd4831",
    "algorithm blaser": "744362af6a3430ee",
    "algorithm kowalik-mucha": "e4b30ff6ae428a93",
    "algorithm karp-steele": "ddac9d1f463c147c",
    "algorithm nearest-neighbour": "06c717db8cc51039",
    "algorithm christofides": "3a80ace2ed7b9109",
    "algorithm held-karp": "4c48d608f9ca1976",
    "algorithm exact": "b5c3a8ac5c0f62f1",
    "algorithm two-factor": "a6e2e267f25ac184",
    "algorithm tree-cube": "b021b0afcab92143",
    "algorithm path-matching": "8460c34a76e4d4de",
    "algorithm bender-chekuri": "6c153941ea5b8f6d",
    "algorithm moemke": "a9753fba1ea52eee",
    "algorithm klss": "4c85f0a0243794a1",
    "algorithm feige-singh": "63e17eb9b5cdc8ba",
    "algorithm half-arcs": "e12e725ff64ff393",
    "algorithm best-guarantee": "295216784e2429d9",
    "family shortest-path": "88fc3567fa8974c0",
    "family euclidean": "5e5d47e9954a198f",
    "family tilted": "4fe1994d3e52c991",
    "family crane": "98e1ca951411b31c",
    "family flow-shop": "7722be51e462bb29",
    "family pairs": "71b390b9e4df1939",
    "family ring": "97069a148043ed71",
    "family euclidean-power": "47d738123087acee",
    "family uniform": "e881d9302a7db598",
    "measure assignment-gap": "eb506a175f828e2a",
    "measure cover-cycles": "90a7fc86f57fed77",
    "measure excess-share": "dd2d09eaba6a13bf",
    "measure recursion-depth": "cde5ee94b29d9083",
    "measure two-cycle-share": "bf188d14bb56abe0",
    "sharpening shift": "1229253fa9f72222",
    "sharpening closure": "1229253fa9f72222",
    "sharpening none": "1229253fa9f72222",
    "a run alone": "c6bc5a056201c3de",
    "a run with polish": "148614607d5e7b74",
    "a run with decisions": "9445a81f754f5493",
    "a run with decisions with polish": "edceeb36f979ed38",
    "a run by choice": "9dfb940ab415d2dc",
}

# Stands where a fingerprint has a place for our code, and the user's code names none.
NO_CODE = "2925a7b520103070"

_GUARANTEE_FIELDS = ("text", "strengthened", "on_metrics", "relaxed", "always")


def former_program_fingerprint(
    contents: list[str],
    files: dict[str, str],
    symmetric: bool,
    defaults: dict[str, Any],
    claims: Sequence[Any],
) -> str:
    """The hash by which release 2b066b2 knew an outside program. It left out where its files lie.

    `contents` are the command's words, with a checksum in place of each file.
    """
    command = digest(contents, sorted(files.items()))
    return digest(command, symmetric, defaults, _described(claims, {}), 1)


def _described(value: Any, seen: dict[int, Any]) -> object:
    """A guarantee as that release described it."""
    if value is None or isinstance(value, int | float | str | bytes):
        return value
    if isinstance(value, tuple):
        return [_described(item, seen) for item in value]
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_varnames, _described(value.co_consts, seen)
    if isinstance(value, ModuleType):
        return value.__name__, []
    if id(value) in seen:
        return "seen"
    seen[id(value)] = value
    if isinstance(value, list | dict):
        return _described(tuple(value.items() if isinstance(value, dict) else value), seen)
    if is_dataclass(value):
        return _described(tuple(getattr(value, name, None) for name in _GUARANTEE_FIELDS), seen)
    if isinstance(value, FunctionType):
        names = _names_in(value.__code__)
        used_globals = tuple((name, value.__globals__[name]) for name in sorted(names & {*value.__globals__}))
        enclosed = tuple(cell.cell_contents for cell in value.__closure__ or ())
        parts = (value.__code__, value.__defaults__, value.__kwdefaults__, enclosed, used_globals)
        return _described(parts, seen)
    # Imported here, since few guarantees get this far.
    import joblib

    return joblib.hash(cloudpickle.dumps(value))


def _names_in(code: CodeType) -> frozenset[str]:
    nested = [_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return frozenset(code.co_names).union(*nested)
