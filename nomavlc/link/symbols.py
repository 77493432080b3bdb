"""Symbols of unit power, and a receiver's decisions on them."""

import math

import numpy as np

GAUSSIAN = 0  # in place of a number of levels
MODULATIONS = {"gaussian": GAUSSIAN, "qpsk": 2, "16qam": 4}  # levels along each axis
_DIFFERING_BITS = np.array([0, 1, 2, 1])  # between Gray-coded levels, by their distance


def draw(levels: int, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Random symbols."""
    if levels == GAUSSIAN:
        return _as_complex(rng.standard_normal((*shape, 2)) / math.sqrt(2))
    return _points(rng.integers(levels, size=(*shape, 2), dtype=np.int8), levels)


def decide(received: np.ndarray, levels: int) -> np.ndarray:
    """The nearest symbols."""
    return _points(_levels_of(received, levels), levels)


def bit_errors(received: np.ndarray, sent: np.ndarray, levels: int) -> np.ndarray:
    """The wrong bits in each row, over the bits that a symbol holds."""
    distance = np.abs(_levels_of(received, levels) - _levels_of(sent, levels))
    return _DIFFERING_BITS[distance].sum(axis=(-2, -1)) / math.log2(levels**2)


def _half_step(levels: int) -> float:
    """Half the distance between neighbouring levels, for a mean power of 1."""
    return math.sqrt(1.5 / (levels**2 - 1))


def _points(indices: np.ndarray, levels: int) -> np.ndarray:
    """The symbols at (..., 2) levels, counted from the lowest."""
    return _as_complex((2.0 * indices - (levels - 1)) * _half_step(levels))


def _levels_of(points: np.ndarray, levels: int) -> np.ndarray:
    """(..., 2): the nearest level along each axis."""
    real_and_imaginary = np.ascontiguousarray(points)[..., None].view(float)
    steps_from_the_edge = real_and_imaginary / (2 * _half_step(levels)) + levels / 2
    return steps_from_the_edge.clip(0, levels - 1).astype(np.int8)


def _as_complex(real_and_imaginary: np.ndarray) -> np.ndarray:
    return real_and_imaginary.view(complex)[..., 0]
