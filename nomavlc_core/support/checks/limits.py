"""The largest sizes that the package takes. docs/solvers.md lists them."""

MAX_LEDS = 1_024
MAX_USERS = 10_000
MAX_SUBCARRIERS = 8_192
MAX_CLUSTER_SIZE = 6
MAX_SAMPLES = 1_000_000
MAX_EVALUATIONS = 10**9
MAX_TRACED_EVALUATIONS = 10**7
MAX_WEIGHT_RATIO = 1e6
ROUNDING_M = 1e-6  # a point this far outside the room is on its wall or ceiling


def most_places(n_leds: int) -> int:
    """How many users a network may hold. It is more than can be solved for, so as to draw maps."""
    return min(MAX_SAMPLES, MAX_USERS * MAX_LEDS // n_leds)
