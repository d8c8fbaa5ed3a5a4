"""Arrays that can hold forms, and the way back from them to plain numbers."""

from typing import Any, NoReturn

import numpy as np
from numba.extending import typeof_impl

from workbench.adversary.functions.forms import Form, NotLinear, value_of


class FormArray(np.ndarray):
    """An array of forms and plain numbers."""

    def astype(self, dtype: Any, *arguments: Any, **options: Any) -> Any:
        """Forms are as good as floats."""
        if is_floating(dtype):
            return self.copy()
        return np.asarray(self).astype(dtype, *arguments, **options)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        # numpy would make a `FormArray` also of a sum, and of the answers to a comparison.
        plain = np.asarray(array)
        return plain[()] if plain.ndim == 0 else widened(plain)


@typeof_impl.register(FormArray)
def _refuse_to_compile(array: FormArray, context: object) -> NoReturn:
    """numba asks for an argument's type first. It would take long to find that it cannot work with forms."""
    raise NotLinear("it hands the weights to compiled code")


class _FloatType(type):
    def __instancecheck__(cls, candidate: object) -> bool:
        return isinstance(candidate, (float, Form))


class Float(metaclass=_FloatType):
    """Stands in for `float`. As a `dtype`, numpy takes any unknown class to mean objects."""

    def __new__(cls, number: Any = 0.0) -> Any:
        """A form stays as it is."""
        return number if isinstance(number, Form) else float(number)


def is_floating(dtype: Any) -> bool:
    """Whether a `dtype` argument asks for floats."""
    return dtype is Float or (dtype is not None and np.dtype(dtype).kind == "f")


def widened(array: Any) -> Any:
    """An array of floats or objects as a `FormArray`. Anything else stays as it is."""
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "fO":
        return array
    return np.asarray(array, dtype=object).view(FormArray)


def holds_forms(numbers: Any) -> bool:
    """Whether this is an array or a list with a form in it."""
    if not _holds_objects(numbers):
        return False
    return any(isinstance(number, Form) for number in np.asarray(numbers).flat)


def values_of(numbers: Any) -> Any:
    """The same, with its value in place of each form."""
    if not _holds_objects(numbers):
        return value_of(numbers)
    array = np.asarray(numbers)
    values = np.array([value_of(number) for number in array.flat], dtype=float).reshape(array.shape)
    # numba compiles anew for a matrix that is not read-only, as an instance's is.
    values.flags.writeable = False
    return values


def _holds_objects(numbers: Any) -> bool:
    return isinstance(numbers, np.ndarray | list) and np.asarray(numbers).dtype == object
