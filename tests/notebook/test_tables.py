"""A table as a CSV file, and as LaTeX."""

import pandas as pd
import pytest

import nomavlc as nv
from nomavlc.notebook import write_table
from nomavlc.notebook.tables import as_csv


def test_a_saved_table_keeps_the_labels_in_its_index_and_its_headings_as_text():
    rates = pd.DataFrame({"room": ["a", "b"], "=best": [1, 2]})
    assert as_csv(rates.groupby("room").max()) == b"room,'=best\na,1\nb,2\n"


DROPS = pd.DataFrame(
    {
        "power_dbm": 30,
        "solver": ["old"] * 3 + ["new"] * 3,
        "realization": [0, 1, 2] * 2,
        "min_rate_bps": [0, 2e6, 4e6, 2.9e6, 5e6, 7.1e6],
        "outage": [True] + [False] * 5,
    }
)


@pytest.fixture
def latex_rows(tmp_path):
    def rows(table):
        write_table(table, str(tmp_path / "table.tex"))
        lines = (tmp_path / "table.tex").read_text(encoding="utf-8").splitlines()
        return [line.removesuffix(r" \\").split(" & ") for line in lines if line.endswith(r"\\")]

    return rows


def test_a_comparison_in_latex_has_words_and_megabits(latex_rows):
    # The differences are 3 ± 0.1 Mbit/s, and Student's t for two degrees of freedom is 4.303.
    assert dict(zip(*latex_rows(nv.compare(DROPS, "solver", "old")), strict=True)) == {
        "Electrical power $P_e$ (dBm)": "$30$",
        "Solver": "new",
        r"Change (\%)": r"$+150 \pm 360$",
        "Difference (Mbit/s)": r"$+3.00 \pm 0.25$",
        "$p$": "$<0.001$",
        r"Outage (\%)": "$0$",
        r"Ref.\ outage (\%)": "$33.3$",
    }


def test_a_difference_that_is_no_rate_is_not_scaled(latex_rows):
    table = DROPS.assign(seconds=DROPS["min_rate_bps"] / 1e3)
    headings, row = latex_rows(nv.compare(table, "solver", "old", of="seconds"))
    assert (headings[3], row[3]) == ("Difference", r"$+3000 \pm 248$")


def test_a_summary_in_latex_names_its_measure(latex_rows):
    headings, old, _ = latex_rows(nv.summarize(DROPS))
    assert headings[2:] == ["Max-min user rate (Mbit/s)", r"95\% interval", r"Outage (\%)", "Drops"]
    assert old[2:] == ["$2.0$", "$[-3.0, 7.0]$", "$33.3$", "$3$"]


def test_a_single_drop_has_no_interval_in_latex(latex_rows):
    one = DROPS.query("realization == 1")
    assert latex_rows(nv.summarize(one))[1][2:4] == ["$2.00$", "--"]
    assert latex_rows(nv.compare(one, "solver", "old"))[1][2:5] == ["$+150$", "$+3.00$", "--"]


def test_a_users_labels_stay_text_in_latex(latex_rows):
    table = pd.DataFrame({"R&D $": ["[a_1] 5% & <b>", r"\input{x}~^#"]})
    assert latex_rows(table) == [
        [r"R\&D \$"],
        [r"{[}a\_1] 5\% \& $<$b$>$"],
        [r"\textbackslash{}input\{x\}\textasciitilde{}\textasciicircum{}\#"],
    ]
