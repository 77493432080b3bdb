"""LEDs that precode by zero forcing, and the peaks of a signal that mixes several users'."""

import itertools

import numpy as np

from nomavlc_core import Network, Scenario
from nomavlc_core.sinr import rate_model

from ..link import symbols
from ..solvers.sharing.schedule import Schedule, time_share
from .lightings import rate_bps

MOST_USERS = 50  # every group is listed
Precoded = list[tuple[np.ndarray, np.ndarray]]  # for each mode, its users and its (L, users) W


def sinr_of(channel: np.ndarray, precoder: np.ndarray) -> np.ndarray:
    """Each user's SINR under H and W. The other users' symbols are its interference."""
    received = (channel @ precoder) ** 2
    own = received.diagonal(axis1=-2, axis2=-1)
    return own / (1 + received.sum(axis=-1) - own)


def zero_forcing(network: Network, back_off_db: float = 0) -> tuple[Schedule, Precoded]:
    """The best schedule with joint transmission and W = cH⁺ for every group, and the W it uses."""
    if network.n_users > MOST_USERS:
        raise ValueError(f"zero forcing takes n_users up to {MOST_USERS}, got {network.n_users}")
    precoded: Precoded = []
    modes_bps = []
    amplitudes = np.sqrt(rate_model(network, comp=True).snr.T)
    for size in range(1, min(network.n_leds, network.n_users) + 1):
        groups = np.array(list(itertools.combinations(range(network.n_users), size)))
        channels = amplitudes[groups]
        inverses = np.linalg.pinv(channels)
        busiest = np.linalg.norm(inverses, axis=2, keepdims=True).max(axis=1, keepdims=True)
        precoders = inverses / np.where(busiest > 0, busiest, 1) * 10 ** (-back_off_db / 20)
        rates_bps = rate_bps(network.scenario, sinr_of(channels, precoders))
        rows_bps = np.zeros((len(groups), network.n_users))
        np.put_along_axis(rows_bps, groups, rates_bps, axis=1)
        precoded.extend(zip(groups, precoders, strict=True))
        modes_bps.append(rows_bps)
    schedule = time_share(network, cluster_size=1, comp=True, extra_modes=np.vstack(modes_bps))
    return schedule, [precoded[row] for row in schedule.extra_rows]


def earned_bps(schedule: Schedule, precoded: Precoded, network: Network) -> np.ndarray:
    """Each user's rate if a schedule without pairs is run on this network's gains."""
    plain = []  # as precoders too, with a 1 wherever an LED carries a user's signal
    for teams, users in zip(schedule.teams, schedule.users, strict=True):
        first_leds = np.unique(teams[teams >= 0])  # a team is known by its first LED
        plain.append((users[first_leds, 0], teams[:, None] == first_leds))
    times = [*schedule.times, *schedule.extra_times]
    rates_bps = np.zeros(network.n_users)
    for time, (group, precoder) in zip(times, [*plain, *precoded], strict=True):
        is_joint = precoder.dtype != bool or (precoder.sum(axis=0) > 1).any()
        amplitudes = np.sqrt(rate_model(network, comp=is_joint).snr.T)
        sinr = sinr_of(amplitudes[group], precoder)
        np.add.at(rates_bps, group, time * rate_bps(network.scenario, sinr))
    return rates_bps


def papr(room: Scenario, modulation: str, n_mixed: int, n_symbols: int, seed: int) -> np.ndarray:
    """The PAPR of each OFDM symbol, for an LED that adds several users' symbols equally."""
    shape = n_mixed, n_symbols, room.n_data_subcarriers
    drawn = symbols.draw(symbols.MODULATIONS[modulation], shape, np.random.default_rng(seed))
    spectrum = np.pad(drawn.sum(axis=0), ((0, 0), (1, 0)))  # subcarrier 0 is the bias
    power = np.fft.irfft(spectrum, 8 * room.n_subcarriers) ** 2  # finely, to miss no peak
    return power.max(axis=1) / power.mean()
