"""Argument checks, kept apart so that they do not crowd out the model.

Each error names the argument, its value and what is allowed.
"""

from .values import (
    choice,
    finite_array,
    flag,
    hide_private_parameters,
    index_array,
    instance,
    integer,
    integer_field,
    real,
)
