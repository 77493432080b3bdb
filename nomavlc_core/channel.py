"""The line-of-sight channel, Eq. (1), and the signal-to-noise ratio that it gives."""

import math

import numpy as np

from .scenario import Scenario

UP = np.array([0.0, 0.0, 1.0])


def lambertian_order(semi_angle_deg: float) -> float:
    """Order m of an LED whose intensity halves at the semi-angle, as in Eq. (1)."""
    return -1.0 / math.log2(math.cos(math.radians(semi_angle_deg)))


def intensity_per_sr(scenario: Scenario, directions: np.ndarray) -> np.ndarray:
    """(m + 1)/2π · cos^m φ of Eq. (1): the share of an LED's light sent along unit vectors."""
    if scenario.luminaire is not None:
        return scenario.luminaire.intensity_per_sr(directions)
    order = lambertian_order(scenario.semi_angle_deg)
    return (order + 1) / (2 * math.pi) * np.maximum(-directions[..., 2], 0) ** order


def collecting_area_m2(scenario: Scenario) -> float:
    """A_p T_s χ² / sin²Ψ½ of Eq. (1): the detector behind its filter and concentrator.

    >>> collecting_area_m2(Scenario(concentrator=False))
    0.0001
    """
    bare_m2 = scenario.detector_area_m2 * scenario.filter_gain
    if not scenario.concentrator:
        return bare_m2
    return bare_m2 * (scenario.refractive_index / math.sin(math.radians(scenario.fov_deg))) ** 2


def line_of_sight_gains(
    scenario: Scenario, leds_m: np.ndarray, users_m: np.ndarray, normals: np.ndarray = UP
) -> np.ndarray:
    """(L, N) gains h of Eq. (1), from downward LEDs to receivers with these unit normals."""
    to_led_m = leds_m[:, None] - users_m
    distance_m = np.linalg.norm(to_led_m, axis=2)
    cos_incidence = (to_led_m * normals).sum(axis=2) / distance_m  # cos ψ
    intensity = intensity_per_sr(scenario, -to_led_m / distance_m[..., None])
    gains = intensity / distance_m**2 * collecting_area_m2(scenario) * cos_incidence
    return np.where(cos_incidence > view_edge(scenario), gains, 0.0)


def view_edge(scenario: Scenario) -> float:
    """A receiver sees light whose cos ψ is above this. Ψ½ itself counts, however it rounds."""
    return max(math.cos(math.radians(scenario.fov_deg)) - 1e-12, 0.0)


def subcarrier_snr(scenario: Scenario, gains: np.ndarray) -> np.ndarray:
    """h² κ² P_o,k² / (ι² σ_k²) of Eqs. (2)–(4): the SNR at one subcarrier's full power."""
    iota = scenario.electrical_to_optical_ratio
    optical_w = iota * np.sqrt(scenario.electrical_w[:, None]) / (scenario.n_subcarriers - 2)
    noise_a2 = scenario.noise_psd_a2_per_hz * scenario.subcarrier_bandwidth_hz
    snr = (gains * scenario.responsivity_a_per_w * optical_w) ** 2 / (iota**2 * noise_a2)
    return snr * scenario.split_gain  # 1 in the paper
