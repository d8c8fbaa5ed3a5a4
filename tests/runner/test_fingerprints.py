"""A fingerprint changes with all that may change an answer, and with nothing else."""

import subprocess
import sys
from pathlib import Path
from types import ModuleType

import pytest

from tests.support import put
from workbench.algorithms.outside.command import checked_command
from workbench.plugins.functions import freeze

IMPORTS = """
import abc, collections, dataclasses, enum, functools, types, typing
import numba, numpy as np, workbench as wb
def reverse(): return 1
def swap(): return 2
"""
# In each of these cells, `tour` gives another answer if `swap` stands for STEP than if `reverse` does.
CELLS = [
    "MOVES = [reverse, swap, STEP]\ndef tour(w): return [move() for move in MOVES]",
    "A, B = [1], [2]\nPLAN = [A, B, {1: A, 2: B}[STEP()]]\ndef tour(w): return PLAN",
    "class C(typing.NamedTuple):\n  k: int\n  def f(s): return STEP()\nc = C(1)\ndef tour(w): return c.f()",
    "class C(list):\n  def f(s): return STEP()\nc = C()\ndef tour(w): return c.f()",
    "class C(dict): pass\nc = C()\nc.k = STEP()\ndef tour(w): return c.k",
    "class C(int):\n  def f(s): return STEP()\nc = C(1)\ndef tour(w): return c.f()",
    "class C(enum.Enum):\n  A = 1\n  def f(s): return STEP()\ndef tour(w): return C.A.f()",
    "class C(abc.ABC):\n  @staticmethod\n  def f(): return STEP()\ndef tour(w): return C.f()",
    "class C:\n  k = property(None, lambda s, v: STEP())\ndef tour(w): C().k = 1",
    "class B: __slots__ = 'k'\nclass C(B): __slots__ = ()\nc = C()\nc.k = STEP()\ndef tour(w): return c.k",
    "class M(type):\n  def f(c): return STEP()\nclass C(metaclass=M): pass\ndef tour(w): return C.f()",
    "@dataclasses.dataclass\nclass C:\n  k: int\n  def __call__(s, w): return s.k\ntour = C(STEP())",
    "T = typing.TypeVar('T')\ndef tour(w: T) -> T: return STEP()",
    "def tour(w, k=STEP()): return k",
    "def f(w, k): return k\ntour = functools.partial(f, k=STEP())",
    "A = np.array([STEP()])\ndef tour(w): return A",
    "K = STEP()\n@numba.njit\ndef f(): return K\ndef tour(w): return f()",
    "K = STEP()\n@numba.vectorize\ndef f(x): return K\ndef tour(w): return f(w)",
    "@functools.cache\ndef f(): return STEP()\ndef tour(w): return f()",
    "@functools.wraps(wb.solve)\ndef f(): return STEP()\ndef tour(w): return f()",
    "@wb.algorithm(guarantee=lambda g: STEP())\ndef tour(w): return wb.solve(w).tour",
    "@wb.algorithm(refined=wb.Guarantee(always=STEP()))\ndef tour(w): return wb.solve(w).tour",
    "inner = wb.with_polish(lambda w: STEP())\ndef tour(w): return wb.solve(w, inner)",
    "box = {'a', 'b', 'c', STEP, (1, 'd')}\ndef tour(w): return box",
    "box = collections.deque([lambda: STEP()])\ndef tour(w): return box[0]()",
    "box = types.SimpleNamespace(inner=[STEP])\ndef tour(w): return box.inner[0]()",
    "box = np.array([STEP], dtype=object)\ndef tour(w): return box[0]()",
    "box = collections.defaultdict(STEP)\ndef tour(w): return box[0]",
    "def tour(w): return tour.inner()\ntour.inner = STEP",
    "def tour(w): return tour(w - 1) if w else STEP()",
]


def fingerprint(cell, step="reverse", file="<cell 1>"):
    """That of the cell's `tour`. As in a notebook, pickle finds functions by their names in `__main__`."""
    notebook = ModuleType("__main__")
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "__main__", notebook)
        exec(compile(IMPORTS + cell.replace("STEP", step), file, "exec"), vars(notebook))
        return freeze(notebook.tour).fingerprint


@pytest.mark.parametrize("cell", CELLS)
def test_it_sees_all_that_a_worker_is_sent_but_not_where_that_stands(cell):
    assert fingerprint(cell) != fingerprint(cell, "swap")
    assert fingerprint(cell) == fingerprint(f"# A comment.\n\n{cell}", file="<cell 2>")


@pytest.mark.slow
def test_it_is_the_same_in_another_process(monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "1")
    code = "from tests.runner.test_fingerprints import *; print(*map(fingerprint, CELLS))"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[2], text=True)
    assert printed.split() == [fingerprint(cell) for cell in CELLS]


def test_labels_styles_and_earlier_calls_do_not_count():
    cell = "@numba.njit\ndef f(): return 1\n@wb.algorithm({})\ndef tour(w): return f()\n{}"
    assert fingerprint(cell.format("", "")) == fingerprint(cell.format("label='A', style={'lw': 2}", "f()"))


def test_it_sees_into_a_users_module(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    found = []
    for step in (1, 1, 2):
        put("moves.py", f"def step(): return {step}")
        found.append(fingerprint("import moves\ndef tour(w): return getattr(moves, 'step')()"))
        del sys.modules["moves"]
    assert found[0] == found[1] != found[2]


def test_that_of_a_command_has_the_place_of_its_script_but_not_of_its_study(folder):
    def of(study, script):
        written = (script, put(folder / study / script, "import helper"))
        return [checked_command(["{python}", word], {}, [folder / study]).fingerprint() for word in written]

    assert of("here", "v1/main.py") == of("moved", "v1/main.py")
    assert not set(of("here", "v1/main.py")) & set(of("here", "v2/main.py"))
