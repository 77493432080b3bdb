"""The numbers that the page on the model quotes from the audit, by the names of their slots."""

from quoted_numbers import stored

_DECISIONS = {
    "each LED picks from all K": "any_of_k",
    "no idle subcarriers": "never_idle",
    "Eq. (4) with the weak user's own gain": "own_gain",
    "LEDs at thirds of the room": "equal_gaps",
    "receivers on a 0.85 m desk": "on_desks",
    "objective in bit/s": "in_bits",
    "C = 1 (no spread penalty)": "any_spread",
    "C = 0.2": "strict_spread",
    "Eq. (27) as printed": "spread_rewarded",
    "Algorithm 5 as printed": "only_recorded",
    "10,000 evaluations": "short_search",
    "500,000 evaluations": "long_search",
    "NLUPA pairs": "nlupa",
    "random pairs": "random_pairs",
    "imposed, Algorithm 2": "greedy_even",
    "imposed, optimal binding": "optimal_even",
}


def audited_numbers() -> dict[str, str]:
    """Each number as the page shows it."""
    numbers = {}
    for row in stored("audit_decisions").itertuples():
        numbers[f"{_DECISIONS[row.choice]}_{row.power_dbm}"] = _signed(row.change_percent)

    crowding = stored("audit_crowding").set_index(["n_users", "pairing", "power_dbm"])
    for name, case in {"crowded": (40, "d-nlupa", 35), "unpaired": (20, "none", 35)}.items():
        numbers[f"{name}_outages"] = f"{crowding.loc[case, 'outage_share']:.0%}"
        numbers[f"{name}_change"] = _signed(crowding.loc[case, "change_percent"])

    as_printed = stored("audit_assumptions").query("n_users == 20 and noma_interference == 'paper'")
    for row in as_printed.itertuples():
        numbers[f"undecodable_20_{row.power_dbm}"] = f"{row.sic_failure_share:.0%}"
    return numbers


def _signed(percent: float) -> str:
    if round(percent) == 0:
        return "0%"
    return f"{percent:+.0f}%".replace("-", "−")
