"""Whether the paper's main conclusions survive in other rooms and on other links."""

from typing import Any, NamedTuple

import pandas as pd

from nomavlc_core import Scenario

from ..experiments.sweep import sweep
from . import verdicts
from .prose import say, say_table


class Comparison(NamedTuple):
    """The rate should be higher where `column` is `better` than where it is `worse`."""

    column: str
    better: int | str
    worse: int | str
    where_worse: str  # in words
    power_dbm: float | None = None  # if not the room's own


CONCLUSIONS = {
    "20 users get less than 10": Comparison("n_users", 10, 20, "with 20 users"),
    "Imposing NOMA costs": Comparison("scheme", "not-imposed", "imposed", "if imposed"),
    "K = 16 wins at 35 dBm": Comparison("n_subcarriers", 16, 32, "at K = 32"),
    "K = 32 wins at 55 dBm": Comparison("n_subcarriers", 32, 16, "at K = 16", power_dbm=55),
    "A 30° beam beats 60°": Comparison("semi_angle_deg", 30, 60, "at 60°"),
    "A 45° view beats 85°": Comparison("fov_deg", 45, 85, "at 85°"),
    "A 3 m ceiling beats 5 m": Comparison("room_height_m", 3, 5, "at 5 m"),
}


def judge(rooms: dict[str, tuple[Scenario, dict]], **options: Any) -> pd.DataFrame:
    """A row for each conclusion in each room, which is a scenario and options of `sweep`."""
    options["extra"] = ["binding_fell_back"]
    rows = []
    for name, (scenario, room_options) in rooms.items():
        for claim, (column, better, worse, _, power_dbm) in CONCLUSIONS.items():
            fixed = dict(room_options)
            if power_dbm is not None:
                fixed["power_dbm"] = power_dbm
            table = sweep(scenario, {column: [better, worse]}, **fixed, **options)
            rates = verdicts.by_drop(table)
            better_rates = verdicts.at(rates, column, better).iloc[0]
            worse_rates = verdicts.at(rates, column, worse).iloc[0]
            ratio = "undefined"
            if better_rates.any():
                ratio = f"{worse_rates.mean() / better_rates.mean():.2f}"
            rows.append((name, claim, verdict_on(better_rates, worse_rates), ratio))
    return pd.DataFrame(rows, columns=["effect", "claim", "verdict", "ratio"])


def verdict_on(better: pd.Series, worse: pd.Series) -> str:
    """Whether the rates of `worse` are lower than those of `better`, on the same drops.

    This goes by their difference. Their ratio has no useful interval if nearly every drop on one
    side is an outage, which happens in these rooms.
    """
    higher_mean = max(better.mean(), worse.mean())
    return verdicts.verdict_on_decrease(verdicts.estimate(100 * (worse - better) / higher_mean))


def tell(table: pd.DataFrame, heading: str) -> None:
    """Show the table of `judge`, and sum it up."""
    cells = table.apply(_cell, axis=1)
    rows = [(str(room), *row) for room, row in cells.groupby(table["effect"], sort=False)]
    say_table([heading, *CONCLUSIONS], rows)

    verdicts_of = table.groupby("claim", sort=False)["verdict"].agg(set)
    holding = [str(claim) for claim, seen in verdicts_of.items() if seen == {verdicts.HOLDS}]
    failing = [str(claim) for claim, seen in verdicts_of.items() if verdicts.FAILS in seen]
    say(
        f"**Reproduced in every row:** {'; '.join(holding) or 'none'}. "
        f"**Clearly reversed in some:** {'; '.join(failing) or 'none'}."
    )


def _cell(row: pd.Series) -> str:
    """A row of `judge` in words.

    >>> _cell(pd.Series({"claim": "A 45° view beats 85°", "verdict": "holds", "ratio": "0.54"}))
    '**Reproduced:** the rate is 46% lower at 85°.'
    """
    verdict = verdicts.IN_PLAIN_WORDS[row["verdict"]]
    if row["ratio"] == "undefined":
        return f"**{verdict}:** on one side every drop is an outage."
    ratio = float(row["ratio"])
    if ratio >= 2:
        change = f"{ratio:.1f} times as high"
    elif ratio > 1:
        change = f"{ratio - 1:.0%} higher"
    else:
        change = f"{1 - ratio:.0%} lower"
    return f"**{verdict}:** the rate is {change} {CONCLUSIONS[row['claim']].where_worse}."
