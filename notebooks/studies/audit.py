# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Audit
#
# **Do the paper's claims hold because of its solver?** We test the main ones under the paper's
# method and under our best, the joint search. Then we measure what our choices in the model cost or
# gain, and two things that the paper assumes away. All of this is for our default reading of the
# paper, so none of it is a final verdict: [readings](readings.ipynb) has those.
#
# The rules are
# [those of every verdict](../../docs/findings.md#how-a-verdict-is-reached), and each ±
# in the first table is half a 99% interval. The sweeps are those of the figures, so their cached
# drops are reused. The joint search also tries the imposed scheme when it is not imposed, so there
# imposing it can never gain, and only the size of its cost is a finding.

# %%
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, in_a_cell, say, say_table
from nomavlc.plots import curves
from nomavlc.replication import claims, verdicts
from nomavlc.replication.choices import Reading

book = Notebook("audit")

# %% tags=["parameters"]
user_counts = [10, 20, 30, 40]
led_counts = [4, 9]
semi_angles_deg = [30, 40, 50, 60, 70, 80]
fovs_deg = [45, 55, 65, 75, 85]
powers_dbm = [30, 35, 40, 45, 50, 55]
room_heights_m = [3, 5, 7, 9]
decision_powers_dbm = [35, 50]
realizations = 100
joint_realizations = 20  # the joint search is slower, and varies less between drops
seed = 0

# %% [markdown]
# ## The main claims
#
# Figs. 4 and 5 describe the paper's own algorithms, so our solver has no verdict there. For Fig. 3
# our best check on annealing is the exact optimum, at K = 16.


# %%
def sweep(over, solver="annealing", **fixed):
    """A sweep of the default room. The joint search gets fewer drops."""
    drops = min(realizations, joint_realizations) if solver == "joint" else realizations
    options = {"realizations": drops, "seed": seed, **book.compute, **fixed}
    if "solver" not in over:
        options["solver"] = solver
    return nv.sweep(nv.Scenario(), over, **options)


def trace(scheme, realization):
    """How annealing goes on one drop of ten users, as in Fig. 4."""
    scenario = nv.Scenario()
    drop = (seed, realization)
    network = nv.Network.from_positions(scenario, nv.drop_users(scenario, 10, drop))
    return nv.solve(network, scheme=scheme, seed=drop, trace=True).trace


schemes = ["not-imposed", "imposed"]
four_curves = {"n_subcarriers": [16, 32], "scheme": schemes}


def judge_figures_6_to_10(solver):
    """The findings under this solver, by the number of the figure."""
    users = sweep({"n_leds": led_counts, "n_users": user_counts, **four_curves}, solver)
    beams = sweep({"semi_angle_deg": semi_angles_deg, **four_curves}, solver)
    views = sweep({"fov_deg": fovs_deg, **four_curves}, solver, extra=["binding_fell_back"])
    powers = sweep({"power_dbm": powers_dbm, **four_curves}, solver)
    heights = sweep({"room_height_m": room_heights_m, **four_curves}, solver)
    return {
        6: claims.users(users),
        7: claims.angle(beams, "semi_angle_deg"),
        8: claims.angle(views, "fov_deg"),
        9: claims.power(powers),
        10: claims.height(heights),
    }


paper_findings = judge_figures_6_to_10("annealing")
best_findings = judge_figures_6_to_10("joint")

# Fig. 3
with_exact = sweep({"n_users": user_counts, "scheme": schemes, "solver": ["annealing", "exact"]})
with_tabu = sweep({"n_users": user_counts, **four_curves, "solver": ["annealing", "tabu"]})
best_findings[3] = claims.solvers_agree(with_exact, "exact")
paper_findings[3] = claims.solvers_agree(with_tabu)

# Fig. 4
traces = (trace(scheme, drop) for scheme in schemes for drop in range(realizations))
paper_findings[4] = claims.convergence(traces)

# Fig. 5
binding_only = {
    "scheme": "imposed",
    "solver": nv.Annealing(evaluations=1),
    "extra": ["binding_iterations", "budget_too_small"],
}
bindings = sweep({"n_users": user_counts}, **binding_only)
ten_users = sweep({}, n_users=10, realizations=20 * realizations, **binding_only)
paper_findings[5] = claims.binding(bindings, ten_users)

# %%
no_verdict = verdicts.Finding(claim="", verdict="not applicable", evidence="")
rows, shown_rows = [], []
for figure, findings in sorted(paper_findings.items()):
    for index, paper in enumerate(findings):
        best = best_findings[figure][index] if figure in best_findings else no_verdict
        rows.append(
            (figure, paper.claim, paper.verdict, paper.evidence, best.verdict, best.evidence)
        )
        best_cell = "Does not apply." if best is no_verdict else in_a_cell(best)
        shown_rows.append((str(figure), paper.claim, in_a_cell(paper), best_cell))

columns = ["figure", "claim", "paper_verdict", "paper_evidence", "best_verdict", "best_evidence"]
audit = pd.DataFrame(rows, columns=columns)
book.data(audit)
say_table(["Fig.", "The paper says", "With the paper's method", "With our best"], shown_rows)

compared = audit[audit["best_verdict"] != no_verdict.verdict]
turned = compared.loc[compared["paper_verdict"] != compared["best_verdict"], "claim"]
say(
    f"Claims whose verdict the solver changes: {'; '.join(turned) or 'none'}. A verdict gives only "
    "a direction. The sizes can change greatly, as the cost of imposing NOMA does in the table."
)

# %% [markdown]
# Fig. 9 again, under both solvers:

# %%
tables = []
for solver in "annealing", "joint":
    tables.append(sweep({"solver": [solver], "power_dbm": powers_dbm, **four_curves}, solver))
summary = nv.summarize(pd.concat(tables)).drop(columns="measure")
book.figure(
    curves.rate_curves(summary, "power_dbm", panels="solver"),
    "_power",
    alt="The max-min rate against the power for each K and scheme, under annealing and under the "
    "joint search.",
)
book.data(summary, "_power")
say(
    "**Fig. 9 under both solvers,** with four LEDs and 20 users. The bands are 95% intervals. The "
    "joint search chooses its own binding, so imposing NOMA mostly costs it less."
)

# %% [markdown]
# ## The effect of our decisions
#
# Where the paper is silent or doubtful we had to choose ([all the decisions](../../docs/model.md)).
# Each row changes one choice, in the default room with 20 users and K = 16. The margin is half the
# paired 95% interval of the change in the mean rate.

# %%
thirds_m = [(x, y) for x in (5 / 3, 10 / 3) for y in (5 / 3, 10 / 3)]
in_bits = nv.Annealing(initial_temperature=1e-6, starvation_penalty=0.1, spread_penalty=1e-5)
alternatives = {
    "each LED picks from all K": {"solver": Reading(subcarriers="any of K").annealing()},
    "no idle subcarriers": {"solver": nv.Annealing(idle=False)},
    "Eq. (27) as printed": {"solver": Reading(small_spread="rewarded").annealing()},
    "Algorithm 5 as printed": {"solver": Reading(new_best="only recorded").annealing()},
    "Eq. (4) with the weak user's own gain": {"noma_interference": "physical", "sic": "assumed"},
    "receivers on a 0.85 m desk": {"receiver_height_m": 0.85},
    "LEDs at thirds of the room": {"led_positions_m": thirds_m},
    "objective in bit/s": {"solver": in_bits},
    "C = 0.2": {"solver": nv.Annealing(spread_limit=0.2)},
    "C = 1 (no spread penalty)": {"solver": nv.Annealing(spread_limit=1.0)},
    "10,000 evaluations": {"solver": nv.Annealing(10_000), "extra": ["budget_too_small"]},
    "500,000 evaluations": {"solver": nv.Annealing(500_000)},
    "NLUPA pairs": {"pairing": "nlupa"},
    "random pairs": {"pairing": "random"},
    "imposed, Algorithm 2": {"scheme": "imposed"},
    "imposed, optimal binding": {"scheme": "imposed", "binding": "optimal"},
}
over = {"power_dbm": decision_powers_dbm}
runs = {"ours": sweep(over)}
for name, options in alternatives.items():
    runs[name] = sweep(over, **options)
stacked = pd.concat(runs, names=["choice"]).reset_index("choice")
book.table(verdicts.changes(stacked, "choice", "ours"), "_decisions")

# %% [markdown]
# ## A crowded LED
#
# Constraint (6) needs a subcarrier for every pair, but Eq. (10) can give an LED more pairs than it
# has subcarriers. The paper does not mention this. We
# [move users to other LEDs](../../docs/solvers.md#a-crowded-led). The alternative is to keep to
# Eq. (10), so that the drop is an outage and counts as a rate of zero. At K = 16 an LED has room
# for 14 users in pairs, but for only 7 under OFDMA (`pairing="none"`), where each user is alone.
#
# The table gives the alternative's share of outages, and how it changes the mean rate of annealing.
# With 20 users in pairs, no LED is crowded in these drops.

# %%
when_crowded = {"move": "greedy", "outage": lambda network, rng: network.gains.argmax(axis=0)}
over = {"power_dbm": decision_powers_dbm, "binding": when_crowded}
forty = sweep({"n_users": [40], "pairing": ["d-nlupa"], **over})
twenty = sweep({"n_users": [20], "pairing": ["d-nlupa", "none"], **over})
runs = pd.concat([forty, twenty])
outages = nv.summarize(runs)[["n_users", "pairing", *over, "outage_share"]]
crowding = outages.merge(verdicts.changes(runs, "binding", "move"))
book.table(crowding.drop(columns="binding"), "_crowding")

# %% [markdown]
# OFDMA fills an LED far sooner than pairs do, so the choice also sways a comparison of the two.
# This is what NOMA gains over OFDMA with 20 users, when a crowded LED moves users and when it is
# left as an outage. Both are solved by annealing, whose shortfall differs between the two, so
# [optimality](optimality.ipynb) also compares their optima.

# %%
noma = verdicts.changes(twenty, "pairing", "none").drop(columns=["n_users", "pairing"])
book.table(noma, "_crowding_noma")
for power_dbm, part in noma.groupby("power_dbm"):
    gain = {
        row.binding: f"{row.change_percent:+.0f} ± {row.margin_percent:.0f}%"
        for row in part.itertuples()
    }
    say(
        f"**At {power_dbm:g} dBm,** NOMA seems to change the rate by {gain['outage']} if the "
        f"outages are left in. With the users moved, it changes it by {gain['move']}."
    )

# %% [markdown]
# ## Cancellation that could not work
#
# The strong user must decode the weak user's signal before it can cancel it, which interference
# from other LEDs can prevent. The paper does not mention this either. Here we assume, as it does,
# that cancellation works under both forms of Eq. (4), which is `sic="assumed"`.
# `sic_failure_share` is the share of pairs in which it could not.

# %%
over = {
    "n_users": [20, 40],
    "power_dbm": decision_powers_dbm,
    "noma_interference": ["paper", "physical"],
}
extra = ["noma_pairs", "sic_failures"]
solvers = ["annealing", "tabu", "exact", "joint"]
options = {"sic": "assumed", "extra": extra}
runs = pd.concat(sweep({"solver": [solver], **over}, solver, **options) for solver in solvers)
totals = runs.groupby(["solver", *over], sort=False)[extra].sum().reset_index()
health = nv.summarize(runs).merge(totals).drop(columns=["ci_low_bps", "ci_high_bps", "measure"])
health["sic_failure_share"] = health["sic_failures"] / health["noma_pairs"].clip(lower=1)
book.table(health, "_assumptions")

# %%
for solver, part in health.groupby("solver", sort=False):
    failing = part.groupby("noma_interference")["sic_failure_share"].max()
    say(
        f"**{solver}, default reading:** cancellation fails in up to {failing['paper']:.1%} of "
        f"pairs under Eq. (4) as printed, and {failing['physical']:.1%} under the physical form."
    )
