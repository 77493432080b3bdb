# %% [markdown]
# # Audit
#
# The paper draws its conclusions from one heuristic, which fixes each user's LED and partner before
# it allocates the subcarriers. **Do its claims about Figs. 6 to 10 still hold under a better
# solver?** We judge each under the paper's method and under our joint search, which chooses the
# LEDs, the pairs and the subcarriers together.

# %%
# Forget the variables of any earlier run.
# %reset -sf

import numpy as np
import pandas as pd

import nomavlc as nv
from nomavlc.notebook import Notebook, in_a_cell, say, say_table
from nomavlc.notebook.rooms import in_percent, in_words
from nomavlc.plots import curves, style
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
joint_realizations = 12  # the joint search is slower, and varies less between drops
seed = 0

# %%
SOLVERS = {"annealing": "the paper's method", "joint": "the joint search"}
four_curves = {"n_subcarriers": [16, 32], "scheme": ["not-imposed", "imposed"]}


def sweep(over, solver="annealing", **fixed):
    """A sweep of the figures' own room, so that their cached drops are reused."""
    drops = min(realizations, joint_realizations) if solver == "joint" else realizations
    options = {"solver": solver, "realizations": drops, "seed": seed, **book.compute}
    return nv.sweep(Reading().room(), over, **options, **fixed)


def ends(values):
    return sorted({min(values), max(values)})


findings, by_power = {}, {}
for solver in SOLVERS:
    users = sweep({"n_leds": led_counts, "n_users": ends(user_counts), **four_curves}, solver)
    beams = sweep({"semi_angle_deg": ends(semi_angles_deg), **four_curves}, solver)
    views = sweep({"fov_deg": ends(fovs_deg), **four_curves}, solver, extra=["binding_fell_back"])
    by_power[solver] = sweep({"power_dbm": powers_dbm, **four_curves}, solver)
    heights = sweep({"room_height_m": ends(room_heights_m), **four_curves}, solver)
    by_figure = {
        6: claims.users(users),
        7: [claims.rate_falls_with_angle(verdicts.by_drop(beams), "semi_angle_deg")],
        8: [claims.rate_falls_with_angle(verdicts.by_drop(views), "fov_deg")],
        9: claims.power(by_power[solver]),
        10: claims.height(heights),
    }
    findings[solver] = [(number, found) for number in by_figure for found in by_figure[number]]

rows = []
for (number, paper), (_, best) in zip(findings["annealing"], findings["joint"], strict=True):
    rows.append((number, paper.claim, paper.verdict, paper.evidence, best.verdict, best.evidence))
columns = ["figure", "claim", "paper_verdict", "paper_evidence", "best_verdict", "best_evidence"]
audit = pd.DataFrame(rows, columns=columns)
book.data(audit)

n_same = (audit["paper_verdict"] == audit["best_verdict"]).sum()
exceptions = []
for row in audit.itertuples():
    paper = verdicts.IN_PLAIN_WORDS[row.paper_verdict].lower()
    best = verdicts.IN_PLAIN_WORDS[row.best_verdict].lower()
    if paper != best:
        exceptions.append(f"“{row.claim}” is {paper}, but {best} under the joint search. ")
    elif row.paper_verdict != verdicts.HOLDS:
        exceptions.append(f"Under both, “{row.claim}” is {paper}. ")
sizes = pd.DataFrame(
    {solver: {each.claim: each.effect for _, each in findings[solver]} for solver in SOLVERS}
)
imposing = sizes.loc["Imposing NOMA tends to lower the rate"]
say(
    f"## The answer\n\n**Of {len(audit)} claims, {n_same} get the same verdict under both "
    f"solvers.** {''.join(exceptions)}A verdict gives only a direction, and the size can differ. "
    "Averaged over the ends of Fig. 6's curves, imposing NOMA costs "
    f"{-imposing['annealing'].value:.0f}% of the rate under the paper's method, and "
    f"{-imposing['joint'].value:.0f}% under the joint search."
)

# %%
figure = style.new_figure(style.PAGE_IN, 3.6)
axes = figure.subplots()
places = np.arange(len(audit))
for index, (solver, name) in enumerate(SOLVERS.items()):
    size, low, high = np.transpose(sizes[solver].tolist())
    look = {"color": style.colour_of(solver), "marker": style.MARKERS[index], "ls": ""}
    axes.errorbar(size, places + 0.3 * index - 0.15, xerr=(high - low) / 2, label=name, **look)
axes.axvline(0, color=style.GREY, linewidth=0.8)
axes.set_yticks(places, [f"Fig. {row.figure}: {row.claim}" for row in audit.itertuples()])
axes.set(xlabel="Change (%); the claim holds left of zero", ylim=(len(audit) - 0.5, -0.5))
axes.grid(True)
curves.legend_above(figure, axes, 2)
book.figure(figure, alt="The size of each claimed effect under the two solvers, beside zero.")
say(
    f"The bars are 99% intervals, over {realizations} drops for the paper's method and the first "
    f"{min(realizations, joint_realizations)} of them for the joint search. The table below says "
    "which change each row measures."
)

# %% [markdown]
# ## How we judge
#
# The model is our default reading of the paper, and the rules are
# [those of every verdict](../../docs/report.md#how-a-verdict-is-reached). The joint search is
# slow, so both solvers are judged at the two ends of each figure's axis. Only Fig. 9, whose curves
# cross, keeps all its points. Each ± is half a 99% interval.

# %%
rows = []
for (number, paper), (_, best) in zip(findings["annealing"], findings["joint"], strict=True):
    rows.append((str(number), paper.claim, in_a_cell(paper), in_a_cell(best)))
say_table(["Fig.", "The paper says", *(f"With {name}" for name in SOLVERS.values())], rows)

# %%
summary = nv.summarize(pd.concat(by_power, names=["solver"]).reset_index("solver"))
summary = summary.drop(columns="measure")
book.figure(
    curves.rate_curves(summary, "power_dbm", panels="solver"),
    "_power",
    alt="The max-min rate against the power for each K and scheme, under annealing and under the "
    "joint search.",
)
book.data(summary, "_power")
say("**Fig. 9 under both solvers,** with four LEDs and 20 users. The bands are 95% intervals.")

# %% [markdown]
# ## What else would change the rates
#
# ### Our decisions
#
# Where the paper is silent or doubtful we had to choose ([all the decisions](../../docs/model.md)).
# Each row changes one choice, in the default room with 20 users and K = 16. It gives the change in
# the mean rate, and each ± is half its paired 95% interval.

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
decisions = verdicts.changes(stacked, "choice", "ours")
book.data(decisions, "_decisions")
rows = []
for choice, changes in decisions.groupby("choice", sort=False):
    rows.append([choice, *changes.apply(in_percent, axis=1, digits=1)])
headings = [f"At {dbm:g} dBm" for dbm in decisions["power_dbm"].unique()]
say_table(["The alternative", *headings], rows)

# %% [markdown]
# ### A crowded LED
#
# Constraint (6) needs a subcarrier for every pair, but Eq. (10) can give an LED more pairs than it
# has subcarriers. The paper does not mention this. We
# [move users to other LEDs](../../docs/solvers.md#a-crowded-led). The alternative is to keep to
# Eq. (10), so that the drop is an outage and counts as a rate of zero. At K = 16 an LED has room
# for 14 users in pairs, but for only 7 under OFDMA (`pairing="none"`), where each user is alone.
#
# The table gives the alternative's share of outages, and how it changes the mean rate of annealing.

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
# ### Cancellation that could not work
#
# The strong user must decode the weak user's signal before it can cancel it, which interference
# from other LEDs can prevent. The paper does not mention this either, and like it we assume here
# that cancellation works. `sic_failure_share` is the share of annealing's pairs in which it could
# not, under Eq. (4) as printed and with the weak user's own gain.

# %%
over = {
    "n_users": [20, 40],
    "power_dbm": decision_powers_dbm,
    "noma_interference": ["paper", "physical"],
}
counts = ["noma_pairs", "sic_failures"]
totals = sweep(over, extra=counts).groupby(list(over), sort=False)[counts].sum().reset_index()
totals["sic_failure_share"] = totals["sic_failures"] / totals["noma_pairs"].clip(lower=1)
book.table(totals, "_assumptions")

# %% [markdown]
# ## Limits
#
# - Both solvers hold one allocation. [Taking turns](time_sharing.ipynb) changes which K is better.
# - These verdicts are for one reading of the paper. [Readings](readings.ipynb) has the final ones,
#   on whole figures, and also judges Figs. 3 to 5, which describe the paper's own algorithms.
# - The joint search is a heuristic. We use it because we have no proof under nine LEDs, and
#   [the optimum](optimality.ipynb) shows how close it comes under four.
# - The joint search also tries the imposed scheme when it is not imposed. So there imposing NOMA
#   can never gain, and only the size of its cost is a finding.
#
# ## Exercise
#
# Does imposing NOMA cost so much under the paper's method because of its search, or because of its
# binding? Replace annealing by `solver="exact"`, and then Algorithm 2 by `binding="optimal"`. The
# next cell is a solution, for 20 users at 35 dBm.

# %%
schemes = {"scheme": ["not-imposed", "imposed"]}
remedies = {
    "the paper's method": sweep(schemes),
    "a perfect search": sweep(schemes, "exact"),
    "the optimal even binding": sweep(schemes, binding="optimal"),
}
for name, table in remedies.items():
    change = nv.compare(table, "scheme", against="not-imposed").iloc[0]
    say(f"With {name}, imposing NOMA {in_words(change)}.")
