"""Worker processes that outlast a test. Starting one takes longer than most tests' own work.

A kept worker gets the next test's folder and environment, and forgets the plug-ins that it has loaded. A test
that needs new ones can be marked `fresh_workers`, and a command in a subprocess always has its own.
"""

import importlib
import os
import sys
from importlib.machinery import NamespaceLoader

from workbench.algorithms import running
from workbench.isolation import sandbox
from workbench.plugins.plugin import unpickled

_MOST_KEPT = 3
_kept = []
# As they are before any test replaces them.
_Sandbox = sandbox.Sandbox
_stream = sandbox.Sandbox.stream


def keep_workers(monkeypatch):
    monkeypatch.setattr(sandbox, "Sandbox", _kept_or_new)
    monkeypatch.setattr(sandbox.Pool, "close_idle", _keep_idle)


def _keep_idle(pool):
    with pool._changed:
        while pool._idle:
            idle = pool._idle.pop()
            if idle._worker and len(_kept) < _MOST_KEPT:
                _kept.append(idle)
            else:
                idle.close()


def _kept_or_new():
    try:
        kept = _kept.pop()
    except IndexError:
        return _Sandbox()
    list(_stream(kept, _move_in, os.getcwd(), dict(os.environ), sys.path))
    return kept


def _move_in(folder, environment, paths):
    os.chdir(folder)
    own = {name: os.environ[name] for name in [*sandbox._ENVIRONMENT, "WORKBENCH_SCRATCH"]}
    os.environ.clear()
    os.environ.update(environment | own)
    sys.path[:] = paths
    for name, module in list(sys.modules.items()):
        if _is_folder_of_a_test(module):
            del sys.modules[name]
    importlib.invalidate_caches()
    unpickled.cache_clear()
    running._warm.clear()
    yield


def _is_folder_of_a_test(module):
    """A package without __init__.py, which no plug-in takes with it."""
    is_bare_folder = isinstance(getattr(module, "__dict__", {}).get("__loader__"), NamespaceLoader)
    return is_bare_folder and "pytest-" in repr(module.__path__)
