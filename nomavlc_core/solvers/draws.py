"""Random numbers for the searches.

Every step takes a fixed number of draws, made outside the kernel, whatever it then decides. So a
rounding difference between processors cannot shift the stream.
"""

from collections.abc import Iterator

import numpy as np

from .._jit import inlined

_BITS = 48  # leaves room to multiply by any count below 2**15


def batches(rng: np.random.Generator, total: int, size: int) -> Iterator[np.ndarray]:
    """`total` draws, `size` at a time. Ctrl-C gets through between the batches."""
    for done in range(0, total, size):
        yield (rng.bit_generator.random_raw(min(size, total - done)) >> (64 - _BITS)).view(np.int64)


@inlined
def pick(draw: int, count: int) -> tuple[int, int]:
    """A uniform index below `count`, and the rest of the draw for the next pick."""
    scaled = draw * count
    return scaled >> _BITS, scaled & ((1 << _BITS) - 1)


@inlined
def uniform(draw: int) -> float:
    """The paper's RANDOM: uniform on (0, 1]."""
    return (draw + 1) / (1 << _BITS)
