"""Which arguments a plug-in's function takes, and which of them a user may set."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

_PASSED_BY_NAME = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)


class Signature:
    """A function's arguments after the first few, which the workbench passes by position.

    Parameters
    ----------
    function
        Any callable. Of one that is compiled, nothing may be known.
    positional
        The names of what is passed by position, such as ("weights",).
    offered
        What the workbench hands over if the function asks for it by name, such as ("rng",).

    Attributes
    ----------
    asked_for
        Those of `offered` that the function asks for.
    settable
        The other named arguments with their defaults, in the function's order.
    takes_any_keyword
        Whether it has `**kwargs`.
    """

    def __init__(
        self, function: Callable[..., Any], positional: Sequence[str], offered: Sequence[str]
    ) -> None:
        self._positional = positional
        self._whole: inspect.Signature | None
        try:
            self._whole = inspect.signature(function)
            arguments = list(self._whole.parameters.values())
        except (TypeError, ValueError):
            self._whole = None
            arguments = []
        later_arguments = arguments[len(positional) :]
        self._defaults = {each.name: each.default for each in later_arguments if each.kind in _PASSED_BY_NAME}
        self.asked_for = [name for name in offered if name in self._defaults]
        self.settable = {name: default for name, default in self._defaults.items() if name not in offered}
        self.takes_any_keyword = any(each.kind is each.VAR_KEYWORD for each in arguments)

    def requires(self, name: str) -> bool:
        """Whether the function has an argument of this name without a default."""
        return self._defaults.get(name) is inspect.Parameter.empty

    def misfit(self, parameters: Sequence[str]) -> str | None:
        """Why the function cannot be called with these parameters set; None if it can."""
        if self._whole is None:
            return None
        named = [*self.asked_for, *parameters]
        try:
            self._whole.bind(*self._positional, **dict.fromkeys(named))
        except TypeError as error:
            return f"is called with ({', '.join([*self._positional, *named])}): {error}"
        return None
