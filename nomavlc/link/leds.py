"""From the subcarriers' symbols to light: Hermitian IFFT, bias, clipping, prefix and low-pass."""

import math

import numpy as np
from scipy import fft, signal

from nomavlc_core import Scenario

OVERSAMPLING = 8  # the digital filter is then within 0.06 dB of the real one at the band's edge
_TIME_CONSTANTS_IN_PREFIX = 10
_LONGEST_PREFIX = 4_096


class Leds:
    """All the LEDs of a room. A low-pass LED remembers the block before."""

    def __init__(self, scenario: Scenario) -> None:
        self.n_subcarriers = scenario.n_subcarriers
        rms = np.sqrt(scenario.electrical_w)[:, None]
        self.bias = scenario.electrical_to_optical_ratio * rms
        bins = self.n_subcarriers - 2
        # The paper divides the amplitude among the K − 2 bins; the electrical split, the power.
        self.amplitude = rms / (bins if scenario.power_split == "paper" else math.sqrt(bins))
        self.pole = 0.0
        self.prefix = 0  # in samples, as is the time constant
        if scenario.led_cutoff_hz is not None:
            time_constant = scenario.bandwidth_hz / (2 * math.pi * scenario.led_cutoff_hz)
            self.pole = math.exp(-1 / (OVERSAMPLING * time_constant))
            self.prefix = math.ceil(_TIME_CONSTANTS_IN_PREFIX * time_constant)
        if self.prefix > _LONGEST_PREFIX:
            raise ValueError(
                f"led_cutoff_hz={scenario.led_cutoff_hz:g} would need a cyclic prefix of "
                f"{self.prefix:,} samples; transmit takes up to {_LONGEST_PREFIX:,}"
            )
        self._memory = self.pole * self.bias

    @property
    def samples_per_symbol(self) -> int:
        """At the rate that the filter runs at."""
        return (self.n_subcarriers + self.prefix) * (OVERSAMPLING if self.prefix else 1)

    def light_w(self, data: np.ndarray) -> np.ndarray:
        """(L, symbols, K) optical power, after the prefix, for (L, symbols, K/2 − 1) symbols."""
        # Bins 0 and K/2 stay empty. The real IFFT supplies the mirrored, Hermitian half.
        bins = np.pad(data * self.amplitude[..., None], ((0, 0), (0, 0), (1, 1)))
        biased = self.bias[..., None] + fft.irfft(bins, norm="forward")
        drive = np.maximum(biased, 0)  # light cannot be negative
        return self._low_pass(drive) if self.prefix else drive

    def _low_pass(self, drive: np.ndarray) -> np.ndarray:
        fine = signal.resample(drive, OVERSAMPLING * self.n_subcarriers, axis=-1)
        prefix_length = OVERSAMPLING * self.prefix
        sent = np.pad(fine, ((0, 0), (0, 0), (prefix_length, 0)), "wrap")
        stream = sent.reshape(len(sent), -1)
        light, self._memory = signal.lfilter(
            [1 - self.pole], [1, -self.pole], stream, zi=self._memory
        )
        return light.reshape(sent.shape)[..., prefix_length::OVERSAMPLING]
