"""Writes the numbers that the README and the manual quote, from the tables in data/studies/.

A page's sentences are in the page itself, with a slot for each number: <!--name-->12%<!--/-->.
`quoted_numbers.py` and `audited_numbers.py` compute the numbers by name. The summary of the fit is
a whole block, between "generated" comments. `python docs/fill_pages.py` fills both.
"""

import re
from pathlib import Path

from audited_numbers import audited_numbers
from quoted_numbers import quoted_numbers, stored

from nomavlc.replication import readings

ROOT = Path(__file__).resolve().parents[1]
PAGES = ("README.md", "docs/report.md", "docs/model.md")
_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_SLOT = re.compile(r"(?P<opening><!--(?P<name>\w+)-->).*?<!--/-->", re.DOTALL)


def refreshed(text: str) -> str:
    """A page with its slots and its generated blocks brought up to date."""
    numbers = quoted_numbers() | audited_numbers()
    blocks = {"fit": readings.best_fit(stored("readings"))}
    text = _SLOT.sub(lambda slot: f"{slot['opening']}{numbers[slot['name']]}<!--/-->", text)
    return _BLOCK.sub(lambda found: f"{found[1]}\n{blocks[found[2]]}\n\n{found[3]}", text)


if __name__ == "__main__":
    for name in PAGES:
        page = ROOT / name
        page.write_text(refreshed(page.read_text("utf-8")), "utf-8", newline="\n")
