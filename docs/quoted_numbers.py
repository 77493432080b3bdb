"""The numbers that the README and the report quote, by the names of their slots."""

from typing import NamedTuple

import pandas as pd

from nomavlc.notebook import RESULTS
from nomavlc.notebook.rooms import OFFICE, PAPERS_ROOM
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
    "higher_room": _Size("ceiling rises"),
    "schemes_together": _Size("schemes draw together"),
    "k_together": _Size("K = 32 draw together"),
}


def stored(name: str) -> pd.DataFrame:
    """One of the tables in data/studies/."""
    return pd.read_csv(RESULTS / f"{name}.csv")


def quoted_numbers() -> dict[str, str]:
    """Each number as a page shows it."""
    numbers = _verdict_sizes(stored("readings"))
    for part in _tally, _optimum, _superposition, _people, _clusters, _proposals, _other_proposals:
        numbers |= part()
    return {slot: number.replace("-", "−") for slot, number in numbers.items()}


def _change(row: pd.Series, sign: str = "") -> str:
    return f"{v.Estimate.around(row['change_percent'], row['margin_percent']):{sign}z.0f}%"


def _loss(row: pd.Series) -> str:
    return f"{v.Estimate.around(-row['change_percent'], row['margin_percent']):z.0f}%"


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


def _optimum() -> dict[str, str]:
    shares = stored("optimality_share").set_index("power_dbm")
    shares["change_percent"] += 100
    sharing = stored("time_sharing_steps").query("step == 'sharing time'").set_index("power_dbm")
    numbers = {}
    for power_dbm in 35, 50:
        numbers[f"papers_share_{power_dbm}"] = _change(shares.loc[power_dbm])
        numbers[f"sharing_{power_dbm}"] = _change(sharing.loc[power_dbm])
    gains = stored("optimality_steps").query("power_dbm == 35")["change_percent"]
    for step, gain in zip(["search", "pairs", "leds"], gains, strict=True):
        numbers[f"{step}_35"] = f"{gain:.0f}%"
    return numbers


def _superposition() -> dict[str, str]:
    answer = stored("noma_answer")
    is_shannon = answer["room"].str.startswith("Shannon")
    bound, shannon = (answer[rows].set_index("choice") for rows in (~is_shannon, is_shannon))
    return {
        "noma": _change(bound.loc["pairs over OFDMA"]),
        "noma_shannon": _change(shannon.loc["pairs over OFDMA"]),
        "noma_fixed": _change(bound.loc["fixed pairs over fixed OFDMA"]),
    }


def _people() -> dict[str, str]:
    paper, office = stored("realistic_room_answer").query("people == 'the users sit'").iloc
    annealed = stored("realistic_room_annealing").set_index("room")
    views = "conclusion == 'A 45° view beats 85°'"
    otherwise = stored("conclusions_otherwise").query(views).set_index("room")
    in_office = stored("conclusions_answer").query("room == 'The office'")
    is_holding = in_office["change_percent"] > in_office["margin_percent"]
    return {
        "shadows_paper": _loss(paper),
        "shadows_office": _change(office),
        "shadows_annealing": _change(annealed.loc[OFFICE], "+"),
        "conclusions_holding": f"{is_holding.sum()} of {len(is_holding)}",
        "narrow_view": _change(in_office.query(views).iloc[0]),
        "narrow_view_flat": _change(otherwise.loc["With flat devices"]),
    }


def _clusters() -> dict[str, str]:
    gains = stored("clusters_and_comp_answer").query("n_users == 20").set_index("power_dbm")
    varied = stored("clusters_and_comp_changes").set_index("change")
    return {
        "triples_35": _change(gains.loc[35]),
        "triples_55": _change(gains.loc[55]),
        "triples_residual": _change(varied.loc["A residual of 0.01"]),
    }


def _proposals() -> dict[str, str]:
    sending = stored("mimo_answer").set_index("sending")
    colours = stored("colours_answer").set_index("scheme")
    proposals = {
        "zero_forcing": sending.loc["zero forcing"],
        "together": sending.loc["joint transmission"],
        "ring": stored("photodiodes_answer").query("receiver == 'a ring of five'"),
        "mirrors": stored("mirrors_answer"),
        "colours": colours.loc["a colour per lamp"],
        "both_colours": colours.loc["both from every lamp"],
    }
    noisy_ring = stored("photodiodes_sizes").query("ring.str.endswith('all the noise')")
    numbers = {"noisy_ring": " and ".join(_change(row, "+") for row in noisy_ring.iloc)}
    wedge = stored("photodiodes_against_flat").query("receiver == 'one on a wedge'")
    numbers["wedge"] = _change(wedge.set_index("room").loc[OFFICE])
    for slot, table in proposals.items():
        by_room = table.set_index("room")
        numbers[f"{slot}_paper"] = _change(by_room.loc[PAPERS_ROOM], "+")
        numbers[f"{slot}_office"] = _change(by_room.loc[OFFICE], "+")
    return numbers


def _other_proposals() -> dict[str, str]:
    radio = stored("radio_answer").set_index("room").loc[OFFICE]
    added_mbps = v.Estimate.around(radio["added_bps"] / 1e6, radio["margin_bps"] / 1e6)
    following = stored("handover_answer").query("policy == 'follow every shadow'").set_index("room")
    zooming = stored("time_sharing_freedoms").query("freedom == 'power control'")
    updating = stored("mobility_answer").query("plan == 'every 0.1 s'").set_index("room")
    return {
        "radio": f"{added_mbps:.1f}",
        "light_alone": f"{radio['light_alone_bps'] / 1e6:.1f}",
        "following": _change(following.loc[OFFICE]),
        "zooming": f"{v.span(zooming['change_percent'], 0)}%",
        "reuse_loss": _loss(stored("joint_transmission_reuse").iloc[0]),
        "updating_paper": _change(updating.loc[PAPERS_ROOM]),
        "updating_office": _change(updating.loc[OFFICE], "+"),
    }
