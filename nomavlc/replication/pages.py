"""The numbers and verdicts of the README and the report, written from the tables in data/.

A page's sentences are in the page itself, with a slot for each number: <!--name-->12%<!--/-->.
`quoted.py` computes the numbers by name. A table of numbers or a summary of the fit is a whole
block, between "generated" comments. `python -m nomavlc.replication.pages` fills both.
"""

import re
from collections.abc import Callable, Iterable

import pandas as pd

from .._places import RESULTS
from . import readings
from . import verdicts as v
from .prose import markdown_table
from .quoted import quoted_numbers, stored

PAGES = ("README.md", "docs/report.md")
_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_SLOT = re.compile(r"(?P<opening><!--(?P<name>\w+)-->).*?<!--/-->", re.DOTALL)


def _markdown(table: pd.DataFrame) -> str:
    return markdown_table(table.columns, table.astype(str).to_numpy(), rule="---")


def verdicts_in_words(overall: pd.DataFrame) -> pd.DataFrame:
    """Each claim beside its verdict, any condition for that, and how many readings support it."""
    opening = "|".join(sorted(v.IN_PLAIN_WORDS.values(), key=len, reverse=True))
    without_sizes = overall["sentence"].str.partition(": ")[0] + "."
    verdicts = without_sizes.str.replace(f"^(Reproduced if|{opening})", r"**\1**", regex=True)
    counts = overall["supporting"].astype(str) + " of " + overall["readings"].astype(str)
    return pd.DataFrame(
        {
            "Where": overall["figure"].astype(str).map(readings.place_of),
            "The paper says": overall["claim"],
            "We find": verdicts,
            "Readings that support it": counts.where(overall["verdict"] != v.UNJUDGED, ""),
        }
    )


def best_fit(table: pd.DataFrame) -> str:
    """Which reading fits most of the paper's statements, and which it leaves."""
    table = readings.completed(table)
    fit = readings.fit(table)
    closest = fit.iloc[0]
    ours = fit[fit["reading"] == "R01"].iloc[0]
    checkable = table[table["verdict"] != v.UNJUDGED]
    under_closest = checkable[checkable["reading"] == closest["reading"]]
    missed = under_closest.loc[under_closest["verdict"] != v.HOLDS, "claim"]
    is_ever_met = (checkable["verdict"] == v.HOLDS).groupby(checkable["claim"], sort=False).any()

    sentences = [
        f"Our default reading reproduces {ours[v.HOLDS]} of the {len(is_ever_met)} claims that can "
        f"be checked. The closest, {closest['reading']}, reproduces {closest[v.HOLDS]}. It is "
        f"{readings.reading_in(closest)}.",
        "We chose it by this fit, so its agreement with the paper is no independent evidence.",
    ]
    n_equal = (fit[v.HOLDS] == closest[v.HOLDS]).sum() - 1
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


_BLOCKS: dict[str, Callable[[], str]] = {
    "fit": lambda: best_fit(stored("readings")),
    "sizes": lambda: _markdown(readings.size_ranges(stored("readings_sizes"))),
}


def refreshed(text: str) -> str:
    """A page with its slots and its generated blocks brought up to date."""
    numbers = quoted_numbers()
    text = _SLOT.sub(lambda slot: f"{slot['opening']}{numbers[slot['name']]}<!--/-->", text)
    return _BLOCK.sub(lambda found: f"{found[1]}\n{_BLOCKS[found[2]]()}\n\n{found[3]}", text)


if __name__ == "__main__":
    for name in PAGES:
        page = RESULTS.parents[1] / name
        text = page.read_text("utf-8")
        if refreshed(text) != text:
            page.write_bytes(refreshed(text).encode())
