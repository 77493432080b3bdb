"""Which solver can handle which model.

A *feature* is anything that changes the rate formula from the paper's, and goes by the name of the
field or the option that turns it on. Each solver names the features that it supports. So a new
field of `Scenario` is refused once it leaves its default, until it is listed here or by a solver.
"""

from collections.abc import Collection
from dataclasses import fields

from nomavlc_core.scenario import GEOMETRY, Scenario

# These fields act only through the SNRs and the size of the problem, which every solver is given.
_ORDINARY_FIELDS = GEOMETRY | {
    "n_leds",
    "led_positions_m",
    "n_subcarriers",
    "power_dbm",
    "power_split",
    "clipping",
    "bandwidth_hz",
    "electrical_to_optical_ratio",
    "responsivity_a_per_w",
    "noise_psd_a2_per_hz",
    "luminous_efficacy_lm_per_w",
}

# The features that `tuned/fast_rates/pair_newton.py` handles.
OF_PAIR_NEWTON = frozenset({"noma_interference", "capacity_factor"})
# Those under which the subcarriers of pairs can be counted by pattern.
OF_PATTERNS = OF_PAIR_NEWTON | {"sic", "sic_residual"}
# Those that `cluster_newton.py` handles.
OF_CLUSTER_NEWTON = OF_PATTERNS | {"led_cutoff_hz", "cluster_size", "comp"}


def features_of(scenario: Scenario, cluster_size: int = 2, comp: bool = False) -> dict[str, object]:
    """The model's features, with their values. The paper's model has none."""
    features = {}
    for field in fields(Scenario):
        if field.name not in _ORDINARY_FIELDS and getattr(scenario, field.name) != field.default:
            features[field.name] = getattr(scenario, field.name)
    if cluster_size > 2:
        features["cluster_size"] = cluster_size
    if comp:
        features["comp"] = comp
    return features


def check_supported(who: str, supported: Collection[str], features: dict[str, object]) -> None:
    """Refuse, by name, a feature that is not among the supported ones."""
    for name, value in features.items():
        if name not in supported:
            advice = "; solver='joint' does" if name in OF_CLUSTER_NEWTON else ""
            raise ValueError(f"{who} does not handle {name}={value!r}{advice}")
