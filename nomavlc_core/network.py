"""One drop of users, as the solvers see it: a matrix of gains."""

from dataclasses import InitVar, dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from .channel import UP, subcarrier_snr
from .optics.blockage import checked_blockers
from .optics.clipping import with_clipping
from .optics.combining import COMBININGS, combined_gains
from .optics.receivers import checked_normals, photodiode_gains
from .scenario import GEOMETRY, Scenario, checked_users
from .support import checks
from .support.checks.limits import most_places
from .support.checks.links import checked_gains, checked_places, checked_snr
from .support.checks.shapes import chosen_users


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """The gains from LEDs to users. Build it with `from_positions` or `from_gains`.

    Attributes:
        scenario: The room and the link.
        gains: (L, N), the share of each LED's light that each user receives: h of Eq. (1).
        users_m: (N, 3) positions in metres. Default: None, where only the gains are known.
        blockers: (B, 4), the x, y, radius and height of people in metres. Default: None.
        leds_placed: Whether distances to the scenario's LEDs mean anything. It is False for
            measured gains that come with positions for the users but not the LEDs. Default: True.
        normals: (N, D, 3), which way each user's D photodiodes face. Default: None, for unknown.
        photodiode_gains: (D, L, N), the gains of each photodiode. Default: None, for `gains` alone.
        combining: The rule that made `gains` of those. Default: "select".
        snr: (L, N), the signal-to-noise ratio at one subcarrier's full power, which the rates use.
            A low-pass LED then weakens each subcarrier.
    """

    scenario: Scenario
    gains: np.ndarray
    users_m: np.ndarray | None = None
    blockers: np.ndarray | None = None
    leds_placed: bool = True
    normals: np.ndarray | None = None
    photodiode_gains: np.ndarray | None = None
    combining: str = "select"
    snr: np.ndarray = field(init=False)
    # `dataclasses.replace` reads this property and passes it on, so a copy can see its original.
    _original: InitVar[object] = property(lambda self: self)  # noqa: RUF009

    def __post_init__(self, _original: object) -> None:
        checks.instance("scenario", self.scenario, Scenario)
        checks.choice("combining", self.combining, COMBININGS)
        if isinstance(_original, Network):
            _refuse_stale_gains(_original, self)
            vars(self).update(gains=_recombined(_original, self))
            if self.normals is _original.normals and not _has_the_users_of(_original, self):
                vars(self).update(normals=None, photodiode_gains=None)  # they were other users'
        # Eq. (1) itself passes 1 very near an LED, so only gains from outside are held to that.
        gains = checked_gains(self.gains, self.scenario.n_leds, highest=np.inf)
        vars(self).update(gains=gains, snr=_snr(self.scenario, gains))
        if self.users_m is not None:
            vars(self).update(users_m=checked_places(self.users_m, self.n_users))
        if self.photodiode_gains is None or len(self.photodiode_gains) == 1:
            vars(self).update(photodiode_gains=gains[None])
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def __setstate__(self, state: dict) -> None:
        """Up to version 0.4.0, a pickle's `snr` is for the paper's split, whatever the link."""
        vars(self).update(state, snr=_snr(state["scenario"], state["gains"]))
        self.snr.flags.writeable = False

    @classmethod
    def from_positions(
        cls,
        scenario: Scenario,
        users: ArrayLike,
        *,
        normals: ArrayLike | None = None,
        blockers: ArrayLike | None = None,
        combining: str = "select",
    ) -> "Network":
        """The network that Eq. (1) gives for users at these places.

        Args:
            scenario: The room.
            users: Positions in metres: (N, 3), or (N, 2) at the receiver height.
            normals: Which way the receivers face: (3,), (N, 3), or (N, D, 3) for D photodiodes
                each. Default: None, for straight up as in the paper.
            blockers: People, as rows of (x, y) or (x, y, radius, height) in metres. Default: None.
            combining: How a device with several photodiodes uses them. "select" takes the best
                one, "equal" adds them all, "mrc" weights each by its signal, and "optimal" also
                turns away from interference. The weights suit the device's best LED, and stay if
                another one serves it. Default: "select".

        >>> Network.from_positions(Scenario(), [(1.0, 1.0), (4.0, 2.5)])
        Network(4 LEDs, 2 users, K=16)
        >>> one = Network.from_positions(Scenario(), [(1, 1)])
        >>> four = Network.from_positions(Scenario(), [(1, 1)], normals=[[UP] * 4], combining="mrc")
        >>> round((four.snr / one.snr).max().item(), 9)
        4.0
        """
        checks.instance("scenario", scenario, Scenario)
        combining = checks.choice("combining", combining, COMBININGS)
        users_m = checked_users(scenario, users, most=most_places(scenario.n_leds))
        facing = checked_normals(UP if normals is None else normals, len(users_m))
        people = checked_blockers(scenario, blockers)
        by_photodiode = facing.swapaxes(0, 1)
        each = np.stack([photodiode_gains(scenario, users_m, one, people) for one in by_photodiode])
        is_the_papers = normals is None and blockers is None and not scenario.reflectivities.any()
        return cls(
            scenario,
            combined_gains(scenario, each, combining),
            users_m,
            blockers=None if is_the_papers else people,
            normals=facing,
            photodiode_gains=each,
            combining=combining,
        )

    @classmethod
    def from_gains(cls, scenario: Scenario, gains: ArrayLike) -> "Network":
        """A network from measured or ray-traced gains.

        Args:
            scenario: The link. Its number of LEDs must be that of the gains.
            gains: (L, N) linear optical gains from 0 to 1, with a row for each LED.

        >>> Network.from_gains(Scenario(n_leds=1), [[8e-6, 4e-6]]).snr.round(2).tolist()
        [[2.32, 0.58]]
        """
        checks.instance("scenario", scenario, Scenario)
        return cls(scenario, checked_gains(gains, scenario.n_leds))

    def with_gains(self, gains: ArrayLike) -> "Network":
        """A copy with other gains for the same LEDs and users, which keeps all else.

        Args:
            gains: (L, N) linear optical gains from 0 to 1.

        >>> network = Network.from_positions(Scenario(), [(1.0, 1.0), (4.0, 2.5)])
        >>> network.with_gains(network.gains / 2).users_m.tolist()
        [[1.0, 1.0, 0.0], [4.0, 2.5, 0.0]]
        """
        matrix = checked_gains(gains, self.n_leds)
        if matrix.shape != self.gains.shape:
            raise ValueError(
                f"gains must have the network's shape, {self.gains.shape}, got {matrix.shape}; "
                "with_users leaves users out"
            )
        return replace(self, gains=matrix)

    def with_users(self, users: ArrayLike) -> "Network":
        """A copy with only some of the users, numbered afresh from 0. All the blockers stay.

        Args:
            users: Their indices, in the order wanted; or True or False for each of the N users.

        >>> network = Network.from_positions(Scenario(), [(1.0, 1.0), (4.0, 2.5), (2.0, 2.0)])
        >>> network.with_users([2, 0]).users_m.tolist()
        [[2.0, 2.0, 0.0], [1.0, 1.0, 0.0]]
        """
        kept = chosen_users(users, self.n_users)
        each = self.photodiode_gains
        return replace(
            self,
            gains=self.gains[:, kept],
            users_m=None if self.users_m is None else self.users_m[kept],
            normals=None if self.normals is None else self.normals[kept],
            photodiode_gains=None if each is None else each[:, :, kept],
        )

    @property
    def n_leds(self) -> int:
        """L, the number of LEDs."""
        return self.gains.shape[0]

    @property
    def n_users(self) -> int:
        """N, the number of users."""
        return self.gains.shape[1]

    @property
    def visible(self) -> np.ndarray:
        """(L, N): whether any of the LED's light reaches the user."""
        return self.snr > 0

    def __repr__(self) -> str:
        return f"Network({self.n_leds} LEDs, {self.n_users} users, K={self.scenario.n_subcarriers})"


checks.hide_private_parameters(Network.__init__)


def _snr(scenario: Scenario, gains: np.ndarray) -> np.ndarray:
    snr = checked_snr(subcarrier_snr(scenario, gains))
    return with_clipping(scenario, snr) if scenario.clipping else snr


def _has_the_users_of(original: Network, copy: Network) -> bool:
    if original.users_m is None or copy.users_m is None:
        return np.shape(copy.gains) == original.gains.shape
    return np.array_equal(copy.users_m, original.users_m)


def _refuse_stale_gains(original: Network, copy: Network) -> None:
    """Refuse a copy that has the old gains in another geometry."""
    if original.users_m is None or copy.users_m is None or copy.gains is not original.gains:
        return
    names = sorted(GEOMETRY - {"receiver_height_m"})  # the users have heights of their own by now
    compared: list[tuple] = [
        (name, original.scenario, copy.scenario) for name in [*names, "leds_m"]
    ]
    for name in "users_m", "blockers", "normals", "combining":
        compared.append((name, original, copy))
    for name, before, after in compared:
        if not np.array_equal(getattr(before, name), getattr(after, name)):
            raise ValueError(
                f"{name} has changed, but replace keeps the old gains; build the new network with "
                "Network.from_positions, or with from_gains if the gains are to stay"
            )


def _recombined(original: Network, copy: Network) -> np.ndarray:
    """Devices weigh their photodiodes anew for a copy's link, unless the gains were given."""
    each = original.photodiode_gains
    if copy.gains is not original.gains or each is None or len(each) == 1:
        return copy.gains
    before, after = (combined_gains(n.scenario, each, n.combining) for n in (original, copy))
    return after if np.allclose(before, copy.gains, rtol=1e-9, atol=0) else copy.gains
