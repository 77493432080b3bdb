"""Step 3 of Algorithm 1 in its fast and its stronger forms, all behind one protocol."""

from .method import Method
from .protocol import Problem

__all__ = ["Method", "Problem"]
