"""Nearly the best OFDMA on many subcarriers, from an integer programme.

With every user alone, its rate is linear in how many subcarriers of each *pattern* of lit LEDs it
holds. So problem (5)–(9) is a linear programme in whole numbers. Among hundreds of subcarriers
HiGHS comes much closer to its optimum than a walk does, whose moves are then too small to matter.

We solve it twice. First the counts may be fractions, as if time were shared, and the programme
chooses each user's LED. Then that binding is fixed, and the counts are whole. Each search stops
after a set number of nodes and not of seconds, so the result does not depend on the
machine's speed. It can change with the version of HiGHS.
"""

import numpy as np

from nomavlc_core import Network
from nomavlc_core.solution import Solution
from nomavlc_core.support import highs

from ..exact.patterns import allocation_of
from ..features import OF_PATTERNS, features_of
from ..protocol import Problem
from ..sharing.lighting import all_lightings

_FEWEST_SUBCARRIERS = 30  # on fewer, the walk does as well in less time
_MOST_COUNTS = 512  # for a fixed binding; with four LEDs that is 64 users
_CANDIDATE_LEDS = 3  # each user's strongest, among which the programme chooses
_NODES_FOR_THE_BINDING = 2_000
_NODES_FOR_THE_COUNTS = 1
_CLOSE_ENOUGH = 0.002


def is_in_reach(network: Network) -> bool:
    """Whether the programme is both worth solving and small enough."""
    scenario = network.scenario
    if not features_of(scenario).keys() <= OF_PATTERNS:
        return False
    has_many = scenario.n_data_subcarriers >= _FEWEST_SUBCARRIERS
    n_counts = network.n_users * 2 ** (network.n_leds - 1)
    return has_many and n_counts <= _MOST_COUNTS and bool(network.visible.any(axis=0).all())


def programmed_solution(problem: Problem) -> Solution | None:
    """A solution in rows for pairs, with every user alone; None if HiGHS finds none."""
    network, model = problem.network, problem.model
    rank_of_led = np.argsort(np.argsort(-model.snr, axis=0, kind="stable"), axis=0)
    candidates = (rank_of_led < _CANDIDATE_LEDS) & network.visible
    lightings = all_lightings(model, np.array([0.0, 1.0]))
    nats = np.log1p(model.capacity_factor * lightings.gamma) / model.weights
    shared = _best_counts(nats, len(model.noise), candidates, whole=False)
    if shared is None:
        return None
    led_of_user = shared.sum(axis=0).argmax(axis=0)
    is_bound = np.arange(network.n_leds)[:, None] == led_of_user
    counts = _best_counts(nats, len(model.noise), is_bound, whole=True)
    if counts is None:
        return None

    counts = counts.round().astype(int)
    active = lightings.level.T > 0
    users = np.argsort(led_of_user, kind="stable")
    pairs = np.column_stack([led_of_user[users], users, np.full(len(users), -1)])
    bundles = {row: counts[active[led], led, user] for row, (led, user, _) in enumerate(pairs)}
    plan = counts.sum(axis=2).max(axis=1)
    plan[-1] += len(model.noise) - plan.sum()  # those that nobody holds stay idle
    return problem.solution_with(pairs, allocation_of(active, plan, pairs, bundles))


def _best_counts(
    nats: np.ndarray, n_subcarriers: int, may_serve: np.ndarray, whole: bool
) -> np.ndarray | None:
    """(patterns, L, N), like `nats`: how many subcarriers of a pattern an LED gives to a user.

    The variables are the lowest rate t, the subcarriers y of each pattern, these counts x, and for
    each link that may be used a z that is 1 if it is.
    """
    from scipy import sparse  # slow to import

    n_patterns, n_leds, n_users = nats.shape
    pattern, led, user = np.nonzero((nats > 0) & may_serve)
    link_led, link_user = np.nonzero(may_serve)
    n_links = len(link_led)
    # Rates count in what taking turns gives, and are rounded so that processors agree on them.
    turns_nats = n_subcarriers / (1 / nats.max(axis=(0, 1))).sum()
    rate = (nats[pattern, led, user] / turns_nats).round(7)
    rate = np.minimum(rate, n_leds)  # nobody needs more, and HiGHS dislikes huge numbers

    rate_of_user = sparse.csr_array((user == np.arange(n_users)[:, None]) * rate)
    cell = np.arange(n_patterns * n_leds)  # a row for each pattern and LED
    x_of_cell = sparse.csr_array(cell[:, None] == pattern * n_leds + led, dtype=float)
    y_of_cell = sparse.csr_array(cell[:, None] // n_leds == np.arange(n_patterns), dtype=float)
    is_on_link = (link_led[:, None] == led) & (link_user[:, None] == user)
    x_of_link = sparse.csr_array(is_on_link, dtype=float)
    all_if_used = n_subcarriers * sparse.eye_array(n_links)
    z_of_user = sparse.csr_array(link_user == np.arange(n_users)[:, None], dtype=float)
    matrix = sparse.block_array(
        [
            [np.ones((n_users, 1)), None, -rate_of_user, None],  # ≤ 0: every user has the rate t
            [None, np.ones((1, n_patterns)), None, None],  # ≤ K/2 − 1: constraint (7)
            [None, -y_of_cell, x_of_cell, None],  # ≤ 0: an LED gives out no more than it has
            [None, None, x_of_link, -all_if_used],  # ≤ 0: an unused link has none
            [None, None, None, z_of_user],  # ≤ 1: constraint (8)
        ],
        format="csr",
    )
    limits = np.repeat([0, n_subcarriers, 0, 0, 1], [n_users, 1, len(cell), n_links, n_users])
    sizes = [1, n_patterns, len(rate), n_links]
    outcome = highs.minimise(
        np.repeat([-1, 0, 0, 0], sizes),
        matrix,
        lower=np.full(len(limits), -np.inf),
        upper=limits,
        most=np.repeat([np.inf, n_subcarriers, n_subcarriers, 1], sizes),
        is_whole=np.repeat([False, whole, whole, True], sizes),
        mip_max_nodes=_NODES_FOR_THE_COUNTS if whole else _NODES_FOR_THE_BINDING,
        mip_rel_gap=_CLOSE_ENOUGH,
    )
    if outcome.x is None:
        return None
    counts = np.zeros(nats.shape)
    counts[pattern, led, user] = outcome.x[1 + n_patterns : -n_links]
    return counts
