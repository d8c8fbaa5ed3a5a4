"""Putting *stand-ins* in the place of functions that need plain numbers, while a function is traced.

`libraries.py` and `built_ins.py` have the stand-ins. A mistake in one can only make the search weaker, never
a certificate wrong.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType
from typing import Any, NamedTuple

from workbench.adversary.functions.form_arrays import Float

# The global variables of a module.
Namespace = dict[str, Any]


class StandIn(NamedTuple):
    """`function` is called with the function of this `name` in `module`, and then with its arguments."""

    module: ModuleType
    name: str
    function: Callable[..., Any]


class Swap(NamedTuple):
    """A global variable, and the value that it gets for a while."""

    namespace: Namespace
    name: str
    new: Any


class StandIns:
    """Gives stand-ins to the code of some namespaces, and each to its own module, and to no other code.

    `further` swaps are made along with them.
    """

    def __init__(
        self, namespaces: list[Namespace], stand_ins: list[StandIn], further: Sequence[Swap] = ()
    ) -> None:
        self._ids = {id(namespace) for namespace in namespaces}
        self._swaps = [*further, *(Swap(each, "float", Float) for each in namespaces if "float" not in each)]
        originals = [getattr(stand_in.module, stand_in.name) for stand_in in stand_ins]
        switch_of = {}
        for stand_in, original in zip(stand_ins, originals, strict=True):
            switch_of[id(original)] = self._switch(original, stand_in)
            self._swaps.append(Swap(vars(stand_in.module), stand_in.name, switch_of[id(original)]))
        # A function may have been imported, under any name.
        for namespace in namespaces:
            for name, value in namespace.items():
                if id(value) in switch_of:
                    self._swaps.append(Swap(namespace, name, switch_of[id(value)]))

    def _switch(self, original: Callable[..., Any], stand_in: StandIn) -> Callable[..., Any]:
        def either(*arguments: Any, **options: Any) -> Any:
            caller = sys._getframe(1).f_globals
            if id(caller) in self._ids or caller is vars(stand_in.module):
                return stand_in.function(original, *arguments, **options)
            return original(*arguments, **options)

        return either

    @contextmanager
    def in_place(self) -> Iterator[None]:
        """Afterwards all is as it was."""
        earlier = [swap.namespace.get(swap.name) for swap in self._swaps]
        for swap in self._swaps:
            swap.namespace[swap.name] = swap.new
        try:
            yield
        finally:
            for swap, value in zip(self._swaps, earlier, strict=True):
                if value is None:
                    swap.namespace.pop(swap.name, None)
                else:
                    swap.namespace[swap.name] = value
