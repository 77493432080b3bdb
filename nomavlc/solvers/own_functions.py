"""Naming a user's function in an error."""

import contextlib
from collections.abc import Iterator


def name_of(function: object) -> str:
    """What to call a user's function, or callable object, in a message or a table."""
    return getattr(function, "__name__", type(function).__name__)


@contextlib.contextmanager
def errors_name(step: str, function: object, returned: str) -> Iterator[None]:
    """Begin any error inside with, say, "solver my_function returned a wrong allocation"."""
    try:
        yield
    except (TypeError, ValueError) as error:
        raise type(error)(f"{step} {name_of(function)} returned {returned}: {error}") from None
