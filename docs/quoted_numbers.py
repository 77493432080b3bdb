"""The numbers that the README and the report quote, by the names of their slots."""

from typing import NamedTuple

import pandas as pd

from nomavlc.notebook import RESULTS
from nomavlc.replication import readings
from nomavlc.replication import verdicts as v


class _Size(NamedTuple):
    words_of_the_claim: str
    verdict: str = v.HOLDS  # the range is over the readings with this verdict
    digits: int = 0


_SIZES = {
    "tabu_gap": _Size("similar rates", digits=1),
    "tabu_gap_otherwise": _Size("similar rates", v.FAILS, digits=1),
    "negative_runs": _Size("negative values"),
    "settled_runs": _Size("converges", digits=1),
    "shortfall": _Size("good solution", digits=1),
    "shortfall_otherwise": _Size("good solution", v.FAILS, digits=1),
    "iterations": _Size("few iterations"),
    "need_one": _Size("17 of 100"),
    "need_one_otherwise": _Size("17 of 100", v.FAILS),
    "imposing": _Size("tends to lower"),
    "second_best": _Size("second-best"),
    "resources": _Size("fewer resources"),
    "more_users": _Size("users are added"),
    "doubling": _Size("K = 32 is below"),
    "nine_closer": _Size("nine LEDs"),
    "nine_apart": _Size("nine LEDs", v.FAILS),
    "wider_beam": _Size("semi-angle widens"),
    "beam_slope": _Size("semi-angle is slight", v.UNJUDGED),
    "wider_view": _Size("view widens"),
    "view_slope": _Size("view is slight", v.UNJUDGED),
    "low_power": _Size("Below 45 dBm"),
    "high_power": _Size("From 45 dBm"),
    "high_power_otherwise": _Size("From 45 dBm", v.FAILS),
    "higher_room": _Size("ceiling rises"),
    "schemes_together": _Size("schemes draw together"),
    "k_together": _Size("K = 32 draw together"),
    "k_apart": _Size("K = 32 draw together", v.FAILS),
    "binding_steps": _Size("O(NL)"),
    "pairing_steps": _Size("O(LN log N)"),
}
_STEPS = {
    "sharing": "sharing time",
    "all_three": "all three together",
}


def stored(name: str) -> pd.DataFrame:
    """One of the tables in data/studies/."""
    return pd.read_csv(RESULTS / f"{name}.csv")


def quoted_numbers() -> dict[str, str]:
    """Each number as a page shows it."""
    numbers = _verdict_sizes(stored("readings"))
    parts = _tally, _optimum, _steps, _superposition, _people, _crossover, _open_questions
    for part in *parts, _future_work:
        numbers |= part()
    return {slot: number.replace("-", "−") for slot, number in numbers.items()}


def _change(row: pd.Series, sign: str = "") -> str:
    return f"{v.Estimate.around(row['change_percent'], row['margin_percent']):{sign}z.0f}%"


def _loss(row: pd.Series) -> str:
    return f"{v.Estimate.around(-row['change_percent'], row['margin_percent']):z.0f}%"


def _in_each_room(table: pd.DataFrame) -> str:
    """A cell of the table on the future work, with a line for each room."""
    return "<br>".join(f"{row['room']}: {_change(row, '+')}" for _, row in table.iterrows())


def _span(percentages: pd.Series) -> str:
    return f"{v.span(percentages, 0)}%"


def _verdict_sizes(study: pd.DataFrame) -> dict[str, str]:
    """By the name of its slot, each size without its sign, since the sentence gives that."""
    results = readings.own_results(study)
    sizes = {}
    for slot, size in _SIZES.items():
        is_the_claim = results["claim"].str.contains(size.words_of_the_claim, regex=False)
        chosen = results[is_the_claim & (results["verdict"] == size.verdict)]
        # A reading with other angles, or another sense of "closer", measures something else.
        alike = chosen[chosen["measure"] == chosen["measure"].iloc[0]]
        sizes[slot] = v.span(alike["effect"].abs(), size.digits)

    counts = results.loc[results["claim"].str.contains("17 of 100"), "measure"].iloc[0]
    return sizes | {"need_none": counts.partition("%")[0]}


def _tally() -> dict[str, str]:
    verdicts = stored("verdicts")["verdict"]
    return {
        "claims": str(len(verdicts)),
        "always": f"**{(verdicts == v.HOLDS).sum()}**",
        "sometimes": f"**{(verdicts == v.DEPENDS).sum()}**",
        "unchecked": f"**{(verdicts == v.UNJUDGED).sum()}**",
    }


def _steps() -> dict[str, str]:
    steps = stored("time_sharing_steps").set_index(["step", "power_dbm"])
    return {
        f"{name}_{power_dbm}": _change(steps.loc[step, power_dbm])
        for name, step in _STEPS.items()
        for power_dbm in (35, 50)
    }


def _optimum() -> dict[str, str]:
    shares = stored("optimality_share").set_index("power_dbm")
    shares["change_percent"] += 100
    numbers = {f"papers_share_{power_dbm}": _change(row) for power_dbm, row in shares.iterrows()}
    for power_dbm, steps in stored("optimality_steps").groupby("power_dbm"):
        for name, gain in zip(["search", "pairs", "leds"], steps["change_percent"], strict=True):
            numbers[f"{name}_{power_dbm}"] = f"{gain:.0f}%"
    imposing = stored("optimality_schemes").query("freedom == 'imposed'")
    return numbers | {"imposing_at_best": _span(-imposing["change_percent"])}


def _superposition() -> dict[str, str]:
    answer = stored("noma_answer")
    is_shannon = answer["room"].str.startswith("Shannon")
    bound, shannon = (answer[rows].set_index("choice") for rows in (~is_shannon, is_shannon))
    remedies = stored("noma_remedies").set_index(["room", "choice"])
    return {
        "noma": _change(bound.loc["pairs over OFDMA"]),
        "noma_shannon": _change(shannon.loc["pairs over OFDMA"]),
        "noma_fixed": _change(bound.loc["fixed pairs over fixed OFDMA"]),
        "noma_fixed_loss": _loss(bound.loc["fixed pairs over OFDMA"]),
        "noma_dimmed": _change(remedies.loc["With dimming", "pairs over OFDMA"]),
        "noma_k32": _change(stored("noma_k32").iloc[0], "+"),
        "rate_splitting": _change(bound.loc["rate splitting over joint transmission"]),
    }


def _people() -> dict[str, str]:
    paper, office = stored("realistic_room_answer").query("people == 'the users sit'").iloc
    steps = stored("realistic_room_steps").set_index("room")
    views = "conclusion == 'A 45° view beats 85°'"
    otherwise = stored("conclusions_otherwise").query(views).set_index("room")
    in_office = stored("conclusions_answer").query("room == 'The office'")
    is_holding = in_office["change_percent"] > in_office["margin_percent"]
    return {
        "shadows_paper": _loss(paper),
        "shadows_outages": f"{paper['outage_share']:.0%}",
        "shadows_office": _change(office),
        "shadows_annealed": _change(stored("realistic_room_annealing").iloc[1], "+"),
        "shadows_floor": _change(steps.loc["the paper's room"], "+"),
        "shadows_desks": _change(steps.loc["devices on desks"], "+"),
        "shadows_bright": _change(steps.loc["bright surfaces"], "+"),
        "tilt_loss": _loss(stored("realistic_room_tilt").iloc[0]),
        "conclusions_holding": f"{is_holding.sum()} of {len(is_holding)}",
        "narrow_view": _change(in_office.query(views).iloc[0]),
        "narrow_view_flat": _change(otherwise.loc["With flat devices"]),
        "narrow_view_dim": _loss(otherwise.loc["With the paper's link"]),
    }


def _crossover() -> dict[str, str]:
    at_55_dbm = stored("time_sharing_power").query("power_dbm == 55").set_index("method")
    evenly = stored("real_link_power").query("power_split == 'electrical'").set_index("method")
    return {
        "sharing_k32": _change(stored("time_sharing_k32").iloc[0]),
        "k32_fixed": _change(at_55_dbm.loc["annealing"]),
        "k32_shared": _loss(at_55_dbm.loc["time sharing"]),
        "k32_even_fixed": _span(evenly.loc["annealing", "change_percent"]),
        "k32_even_shared": _span(evenly.loc["time-shared optimum", "change_percent"]),
    }


def _open_questions() -> dict[str, str]:
    physical = stored("real_link_sinr").query("model.str.startswith('physical')")
    numbers = {"waveform_error": f"{physical['difference_db'].abs().max():.2f} dB"}
    together = stored("joint_transmission_answer").set_index("method")
    gains = {
        "triples": stored("clusters_and_comp_answer"),
        "comp": together.loc["one fixed allocation"],
    }
    for slot, table in gains.items():
        for _, row in table.iterrows():
            numbers[f"{slot}_{row['n_users']:g}_{row['power_dbm']:g}"] = _change(row, "+")
    numbers["comp_shared"] = _span(together.loc["time-shared optimum", "change_percent"])
    varied = stored("clusters_and_comp_changes").set_index("change")
    numbers["triples_k32"] = _change(varied.loc["K = 32"], "+")
    numbers["triples_residual"] = _change(varied.loc["A residual of 0.01"], "+")
    return numbers


def _lamps_and_receivers() -> dict[str, str]:
    sending = stored("mimo_answer").set_index("sending")
    ring = stored("photodiodes_answer").set_index("receiver").loc["a ring of five"]
    noisy_ring = stored("photodiodes_sizes").query("ring.str.endswith('all the noise')")
    colours = stored("colours_answer").set_index("scheme")
    return {
        "zero_forcing": _in_each_room(sending.loc["zero forcing"]),
        "forcing_over_wedges": _change(stored("mimo_against_wedges").iloc[0], "+"),
        "together": _in_each_room(sending.loc["joint transmission"]),
        "ring": _in_each_room(ring),
        "noisy_ring": " and ".join(_change(row, "+") for _, row in noisy_ring.iterrows()),
        "colours": _in_each_room(colours.loc["a colour per lamp"]),
        "both_colours": _in_each_room(colours.loc["both from every lamp"]),
    }


def _shadows() -> dict[str, str]:
    added = []
    for row in stored("radio_answer").itertuples():
        added_mbps = v.Estimate.around(row.added_bps / 1e6, row.margin_bps / 1e6)
        added.append(f"{row.room}: {added_mbps:+.1f} Mbit/s, from {row.light_alone_bps / 1e6:.1f}")
    following = stored("handover_answer").query("policy == 'follow every shadow'")
    gaps = [v.Estimate.around(row.gaps_points, row.gaps_margin) for row in following.itertuples()]
    return {
        "mirrors": _in_each_room(stored("mirrors_answer")),
        "mirrors_over_wedges": _change(stored("mirrors_against_wedges").iloc[0], "+"),
        "radio": "<br>".join(added),
        "following": _in_each_room(following),
        "following_gaps": " and ".join(f"{points:+.1f}" for points in gaps),
    }


def _future_work() -> dict[str, str]:
    freedoms = stored("time_sharing_freedoms").set_index("freedom")["change_percent"]
    updating = stored("mobility_answer").set_index("plan")
    with_errors = stored("mimo_errors").query("error_percent == 10 and sending == 'zero forcing'")
    caveats = {
        "forcing_with_errors": with_errors,
        "small_mirrors": stored("mirrors_variations").query("variation.str.contains('half')"),
        "quiet_colours": stored("colours_cases").query("case.str.contains('block')"),
    }
    numbers = {
        slot: " and ".join(_change(row, "+") for row in rows.iloc) for slot, rows in caveats.items()
    }
    return numbers | {
        **_shadows(),
        **_lamps_and_receivers(),
        "zooming": _span(freedoms.loc["power control"]),
        "dimming": f"{freedoms.loc['dimming alone'].max():.1f}%",
        "reuse_loss": _loss(stored("joint_transmission_reuse").iloc[0]),
        "updating": _in_each_room(updating.loc["every 0.1 s"]),
        "updating_late": " and ".join(map(_loss, updating.loc["every 0.5 s"].iloc)),
    }
