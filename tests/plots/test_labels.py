"""Labels in the plots, and their style."""

import io

import matplotlib.style
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import nomavlc as nv
from nomavlc.plots.curves import rate_curves

# The means are 2, 4 and 6 Mbit/s, and half the drops at 30 dBm are in outage.
TABLE = pd.DataFrame(
    {
        "power_dbm": [30, 30, 40, 40, 50, 50],
        "realization": [0, 1] * 3,
        "min_rate_bps": [1.9e6, 2.1e6, 3.9e6, 4.1e6, 5.9e6, 6.1e6],
        "outage": [True] + [False] * 5,
    }
)


def test_a_rate_of_ones_own_is_labelled_in_the_unit_in_which_it_is_drawn():
    table = TABLE.assign(worst_bps=TABLE["min_rate_bps"])
    axes = nv.plot_sweep(table, "power_dbm", of="worst_bps").axes[0]
    assert axes.lines[0].get_ydata().tolist() == [2, 4, 6]
    assert axes.get_ylabel() == "worst (Mbit/s)"


def test_each_curve_shows_its_own_outages_even_if_another_panel_has_none():
    tables = {("a", 4): TABLE, ("b", 4): TABLE.assign(outage=False)}
    tables["a", 9] = tables["b", 9] = tables["b", 4]
    table = pd.concat(tables, names=["solver", "n_leds"]).reset_index(["solver", "n_leds"])
    figure = rate_curves(nv.summarize(table), "power_dbm", "solver", None, panels="n_leds")
    assert [line.get_ydata().tolist() for line in figure.axes[2].lines] == [[50, 0, 0], [0, 0, 0]]


def test_rates_that_are_all_zero_have_no_negative_axis():
    axes = nv.plot_sweep(TABLE.assign(min_rate_bps=0.0), "power_dbm").axes[0]
    assert axes.get_ylim()[0] == 0


NO_MATHEMATICS = r"$\nosuch{$"  # matplotlib fails if it takes this for a formula


@pytest.mark.parametrize("has_axes", [False, True], ids=["new figure", "own axes"])
@pytest.mark.parametrize("x", ["power_dbm", NO_MATHEMATICS])
def test_labels_and_names_of_columns_stay_text_in_a_sweep(x, has_axes):
    labels = [NO_MATHEMATICS, "_hidden"]
    table = pd.concat(dict.fromkeys(labels, TABLE), names=[NO_MATHEMATICS])
    figure = nv.plot_sweep(table, x, ax=Figure().subplots() if has_axes else None)
    figure.draw_without_rendering()
    shown = {text.get_text().strip() for text in figure.findobj(Text)}
    assert shown >= set(labels)


SOLUTION = nv.solve(nv.Network.from_positions(nv.Scenario(), [(1, 1), (2, 1.5), (4, 4)]))


def test_a_label_that_the_font_cannot_draw_is_numbered_with_a_warning():
    with pytest.warns(UserWarning, match="cannot draw") as caught:
        figure = nv.plot_solution(SOLUTION, [NO_MATHEMATICS, "办公桌", "Ж\tü"])
    assert not any("Glyph" in str(each.message) for each in caught)
    for axes in figure.axes:
        assert {text.get_text() for text in axes.texts} >= {NO_MATHEMATICS, "#1", "Ж ü"}


def test_under_our_style_a_pdf_has_no_type_3_font():
    pdf = io.BytesIO()
    with matplotlib.style.context("nomavlc.plots.paper"):
        nv.plot_sweep(TABLE, "power_dbm").savefig(pdf, format="pdf")
    assert b"/FontFile2" in pdf.getvalue()
    assert b"/Type3" not in pdf.getvalue()
