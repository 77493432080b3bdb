"""Whether the paper's main conclusions survive in other rooms and on other links."""

from typing import Any

import pandas as pd

from ..experiments.sweep import sweep
from ..scenario import Scenario
from . import verdicts as v
from .notebook import say, say_table

# Each is one paired comparison: the rate should fall from the first value to the second.
CONCLUSIONS: dict[str, tuple[str, list, dict]] = {
    "20 users get less than 10": ("n_users", [10, 20], {}),
    "Imposing NOMA costs": ("scheme", ["not-imposed", "imposed"], {}),
    "K = 16 wins at 35 dBm": ("n_subcarriers", [16, 32], {}),
    "K = 32 wins at 55 dBm": ("n_subcarriers", [32, 16], {"power_dbm": 55}),
    "A 30° beam beats 60°": ("semi_angle_deg", [30, 60], {}),
    "A 45° view beats 85°": ("fov_deg", [45, 85], {}),
    "A 3 m ceiling beats 5 m": ("room_height_m", [3, 5], {}),
}


def judge(rooms: dict[str, tuple[Scenario, dict]], **options: Any) -> pd.DataFrame:
    """A row for each conclusion in each room, which is a scenario and options of `sweep`."""
    rows, options = [], options | {"extra": ["binding_fell_back"]}
    for name, (scenario, own) in rooms.items():
        for claim, (column, order, fixed) in CONCLUSIONS.items():
            rates = v.by_drop(sweep(scenario, {column: order}, **own, **fixed, **options))
            times = v.mean_ratio(*(v.at(rates, column, value) for value in order[::-1]))
            rows.append((name, claim, v.falls(claim, rates, column, order).verdict, times))
    return pd.DataFrame(rows, columns=["effect", "claim", "verdict", "ratio"])


def tell(table: pd.DataFrame, heading: str) -> None:
    """Show the table of `judge`, and sum it up."""
    cells = ("**" + table["verdict"] + "** " + table["ratio"]).groupby(table["effect"], sort=False)
    say_table([heading, *CONCLUSIONS], [(str(name), *row) for name, row in cells])
    by_claim = table.groupby("claim", sort=False)["verdict"].agg(set)
    always = [str(claim) for claim, seen in by_claim.items() if seen == {v.HOLDS}]
    broken = [str(claim) for claim, seen in by_claim.items() if v.FAILS in seen]
    say(
        f"**Holds in all:** {'; '.join(always) or 'none'}. **Fails in some:** "
        f"{'; '.join(broken) or 'none'}."
    )
