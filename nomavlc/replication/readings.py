"""From the study's table of every claim under every reading, to one sentence for each claim.

A reading is one interpretation of what the paper leaves open; `choices.py` lists them.
"""

import itertools
from collections.abc import Iterable
from typing import Any

import pandas as pd

from nomavlc_core.support import checks

from .._places import RESULTS
from . import verdicts as v
from .choices import CHOICES, NOT_DRAWN, OURS, Reading, all_readings, in_words

_MOST_CONDITIONS = 4
# For a table from an earlier release, which lacks these columns.
_IF_MISSING = OURS | {
    "measure": "the effect at the least favourable point is {:z.0f}%",
    "drops": 30,
    "exceptions": "",
    "same_as": "",
}


def named(name: str) -> Reading:
    """The reading "default", the "closest" by its fit, or one of the study's, such as "R05"."""
    readings = {
        key: reading
        for key, reading in all_readings().items()
        if reading.departures.keys().isdisjoint(NOT_DRAWN)
    }
    checks.choice("reading", name, ["default", "closest", *readings])
    if name == "default":
        return Reading()
    if name == "closest":
        name = fit(pd.read_csv(RESULTS / "readings.csv"))["reading"].iloc[0]
    return readings[name]


def completed(table: pd.DataFrame) -> pd.DataFrame:
    """A table of any release, as read from its file, with all of today's columns."""
    missing = {name: value for name, value in _IF_MISSING.items() if name not in table}
    texts = dict.fromkeys(["exceptions", "holds_over", "same_as"], "")
    return table.assign(**missing).fillna(texts).astype({"figure": str})


def own_results(table: pd.DataFrame) -> pd.DataFrame:
    """Each result once: without the rows that only repeat another reading's."""
    return completed(table).query("same_as == ''")


def place_of(figure: str) -> str:
    """Where the paper makes a claim."""
    if figure.isdigit():
        return f"Fig. {figure}"
    return f"Figs. {figure}" if figure[0].isdigit() else f"Section {figure}"


def overall_verdicts(table: pd.DataFrame) -> pd.DataFrame:
    """data/verdicts.csv: each claim's verdict, as a word and as a sentence, and the counts."""
    rows = []
    for (figure, claim), results in own_results(table).groupby(["figure", "claim"], sort=False):
        verdict = overall(results["verdict"])
        condition = best_condition(results) if verdict == v.DEPENDS else {}
        counts = results["verdict"].value_counts()
        widths = results["holds_over"][results["holds_over"] != ""].value_counts()
        rows.append(
            {
                "figure": figure,
                "claim": claim,
                "verdict": verdict,
                "sentence": _sentence(results, verdict, condition),
                "depends_on": "; ".join(condition),
                "holds_over": "; ".join(f"{width} in {n}" for width, n in widths.items()),
                "default_reading": results["verdict"].iloc[0],
                "readings": len(results),
                "supporting": counts.get(v.HOLDS, 0),
                "contradicting": counts.get(v.FAILS, 0),
                "no_effect": counts.get(v.NO_EFFECT, 0),
                "undecided": counts.get(v.INCONCLUSIVE, 0),
            }
        )
    return pd.DataFrame(rows)


def overall(verdicts: pd.Series) -> str:
    """A claim holds only if every reading supports it, so too few drops can never favour it."""
    seen = set(verdicts)
    if len(seen) == 1 and seen != {v.NO_EFFECT}:
        return seen.pop()
    if v.HOLDS in seen:
        return v.DEPENDS
    return v.FAILS


def best_condition(results: pd.DataFrame) -> dict[str, Any]:
    """The choices under which the claim always holds: the widest such set, and then the shortest.

    It is empty if no four choices are enough.
    """
    varied = [name for name in CHOICES if results[name].nunique() > 1]
    rows = results.to_dict("records")
    supporting = [row for row in rows if row["verdict"] == v.HOLDS]
    best: dict[str, Any] = {}
    most_covered = 0
    for size in range(1, _MOST_CONDITIONS + 1):
        for names, example in itertools.product(itertools.combinations(varied, size), supporting):
            covered = [row for row in rows if all(row[name] == example[name] for name in names)]
            is_sufficient = all(row["verdict"] == v.HOLDS for row in covered)
            if is_sufficient and len(covered) > most_covered:
                best = {name: example[name] for name in names}
                most_covered = len(covered)
    return best


def _sentence(results: pd.DataFrame, verdict: str, condition: dict[str, Any]) -> str:
    has_exceptions = (results["exceptions"] != "").any()
    caveat = ", though not at every point" if has_exceptions else ""
    if not condition:
        return f"{v.IN_PLAIN_WORDS[verdict]}{caveat}: {_size(results)}."
    is_covered = (results[list(condition)] == pd.Series(condition)).all(axis=1)
    covered, others = results[is_covered], results[~is_covered]
    holds_elsewhere = (others["verdict"] == v.HOLDS).any()
    otherwise = "Otherwise it may not be" if holds_elsewhere else "Otherwise it is not"
    return (
        f"Reproduced if {in_words(condition)}{caveat}: {_size(covered)}. "
        f"{otherwise}: {_size(others)}."
    )


def _size(results: pd.DataFrame) -> str:
    """The range of the effect, over the results that measure it as the first one does."""
    measure = results["measure"].iloc[0]
    effects = results.loc[results["measure"] == measure, "effect"]
    return measure.format(v.Span(effects.min(), effects.max()))


def fit(table: pd.DataFrame) -> pd.DataFrame:
    """How many claims each reading of the curves supports and contradicts, the closest first."""
    table = completed(table)
    counts = pd.crosstab(table["reading"], table["verdict"])
    counts = counts.reindex(columns=[v.HOLDS, v.FAILS], fill_value=0)
    choices = table.groupby("reading")[list(CHOICES)].first()
    choices = choices[(choices[NOT_DRAWN] == pd.Series(OURS)[NOT_DRAWN]).all(axis=1)]
    ranked = choices.join(counts).sort_values([v.HOLDS, v.FAILS], ascending=[False, True])
    return ranked.rename_axis(columns=None).reset_index()


def reading_in(row: pd.Series) -> Reading:
    """The reading that a row of the study or of `fit` is for."""
    return Reading(**row[list(CHOICES)])


def best_fit(table: pd.DataFrame) -> str:
    """Which reading fits most of the paper's statements, and which it leaves."""
    table = completed(table)
    ranked = fit(table)
    closest = ranked.iloc[0]
    ours = ranked[ranked["reading"] == "R01"].iloc[0]
    checkable = table[table["verdict"] != v.UNJUDGED]
    under_closest = checkable[checkable["reading"] == closest["reading"]]
    missed = under_closest.loc[under_closest["verdict"] != v.HOLDS, "claim"]
    is_ever_met = (checkable["verdict"] == v.HOLDS).groupby(checkable["claim"], sort=False).any()

    sentences = [
        f"Our default reading reproduces {ours[v.HOLDS]} of the {len(is_ever_met)} claims that can "
        f"be checked. The closest, {closest['reading']}, reproduces {closest[v.HOLDS]}. It is "
        f"{reading_in(closest)}.",
        "We chose it by this fit, so its agreement with the paper is no independent evidence.",
    ]
    n_equal = (ranked[v.HOLDS] == closest[v.HOLDS]).sum() - 1
    if n_equal:
        sentences.append(f"Among the other readings, {n_equal} would reproduce as many.")
    if len(missed):
        sentences.append(
            "No reading that we ran meets every claim, though another combination of the choices "
            f"might. The closest misses the claim {_quoted(missed)}."
        )
    if not is_ever_met.all():
        sentences.append(
            f"No reading at all reproduces {_quoted(is_ever_met.index[~is_ever_met])}."
        )
    return " ".join(sentences)


def _quoted(claims: Iterable[str]) -> str:
    return "; ".join(f"“{claim}”" for claim in claims)


def size_ranges(sizes: pd.DataFrame) -> pd.DataFrame:
    """For each quantity: ours, the range, and the choice that alone moves it the most."""
    varied = [name for name in CHOICES if name in sizes]
    n_departures = (sizes[varied] != pd.Series(OURS)[varied]).sum(axis=1)
    rows = []
    for quantity, part in sizes.groupby("quantity", sort=False):
        ours = part.iloc[0]
        alone = part[n_departures[part.index] == 1]
        farthest = alone.loc[(alone["percent"] - ours["percent"]).abs().idxmax()]
        departure = Reading(**farthest[varied]).departures
        change = f"It is {farthest['percent']:.0f}% if {in_words(departure)}."
        if abs(farthest["percent"] - ours["percent"]) <= max(ours["margin"], 1):
            change = "None moves it by more than the ± or one percentage point."
        own = f"{ours['percent']:.1f} ± {ours['margin']:.1f}%"
        rows.append((quantity, own, v.span(part["percent"], 0) + "%", change))
    over = f"Over {sizes['reading'].nunique()} readings"
    columns = ["What", "Our default", over, "The choice that matters most"]
    return pd.DataFrame(rows, columns=columns)
