"""The public plots show all that is drawn on them."""

import io

import matplotlib.style
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import nomavlc as nv

# The means are 2, 4 and 6 Mbit/s, and half the drops at 30 dBm are in outage.
TABLE = pd.DataFrame(
    {
        "power_dbm": [30, 30, 40, 40, 50, 50],
        "realization": [0, 1] * 3,
        "min_rate_bps": [1.9e6, 2.1e6, 3.9e6, 4.1e6, 5.9e6, 6.1e6],
        "outage": [True] + [False] * 5,
    }
)


def shows(axes, x, y):
    axes.figure.draw_without_rendering()
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    return left <= x <= right and bottom <= y <= top


@pytest.mark.parametrize("panel", [0, 1], ids=["rates", "outage"])
@pytest.mark.parametrize("point", [(40, 500), (40, -20), (90, 3), (-10, 3)])
@pytest.mark.parametrize("draw", ["plot", "scatter"])
def test_the_axes_of_a_sweep_grow_to_show_an_added_point(panel, point, draw):
    figure = nv.plot_sweep(TABLE, "power_dbm")
    axes = figure.axes[panel]
    getattr(axes, draw)(*point)
    assert shows(axes, *point)
    assert shows(figure.axes[0], 30, 2)
    assert shows(figure.axes[0], 50, 6)
    assert np.abs(axes.get_xticks() - point[0]).min() <= 10


def test_rates_start_at_zero_before_and_after_a_point_is_added():
    axes = nv.plot_sweep(TABLE, "power_dbm").axes[0]
    assert (axes.get_ylim()[0], axes.get_xticks().tolist()) == (0, [30, 40, 50])
    axes.plot(40, 500)
    assert axes.get_ylim()[0] == 0


def test_a_negative_measure_is_shown():
    table = TABLE.assign(margin_db=[-9, -9.2, -4, -4.2, 1, 1.2])
    axes = nv.plot_sweep(table, "power_dbm", of="margin_db").axes[0]
    assert shows(axes, 30, -9.1)
    assert shows(axes, 50, 1.1)


def legend_of(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_a_sweep_joins_what_is_on_the_users_axes():
    figure = Figure()
    other, axes = figure.subplots(1, 2)
    axes.plot([0, 90], [-5, 40], label="measured")

    assert nv.plot_sweep(TABLE, "power_dbm", ax=axes) is figure
    assert figure.axes == [other, axes]
    assert not other.lines
    np.testing.assert_allclose(axes.lines[1].get_xydata(), [(30, 2), (40, 4), (50, 6)])
    assert shows(axes, 0, -5)
    assert shows(axes, 90, 40)
    assert "dBm" in axes.get_xlabel()
    assert "Mbit/s" in axes.get_ylabel()
    assert legend_of(axes) == ["measured", "Max-min user rate (Mbit/s)"]


def test_two_sweeps_on_one_axes_differ_and_keep_the_users_labels():
    figure = Figure()
    axes = figure.subfigures(1, 2)[0].subplots()
    axes.plot([30, 50], [1, 1])
    axes.legend(["target"])
    axes.set_ylabel("Mine")
    for scheme in "imposed", "not-imposed":
        assert nv.plot_sweep(TABLE.assign(scheme=scheme), "power_dbm", ax=axes) is figure

    assert legend_of(axes) == ["target", "imposed", "not-imposed"]
    assert axes.get_ylabel() == "Mine"
    _, first, second = axes.lines
    assert first.get_color() != second.get_color()
    assert first.get_marker() != second.get_marker()


def test_ax_must_be_one_axes():
    with pytest.raises((TypeError, ValueError), match="ax must be"):
        nv.plot_sweep(TABLE, "power_dbm", ax=Figure().subplots(1, 2))


def curves_of(summary):
    lines = nv.plot_sweep(summary.drop(columns="outage_share"), "power_dbm").axes[0].lines
    return [line.get_ydata().tolist() for line in lines]


def through_csv(table):
    return pd.read_csv(io.StringIO(table.to_csv()))


@pytest.mark.parametrize("rooms", [("a", "b"), (3.0, 5.0)])
def test_joined_summaries_get_a_curve_each(rooms):
    first = nv.summarize(TABLE)
    second = first.assign(mean_bps=5 * first["mean_bps"])
    both = pd.concat([first, second]).assign(mbps=lambda rows: rows["mean_bps"] / 1e6)
    both["room"] = np.repeat(rooms, 3)
    by_keys = pd.concat(dict(zip(rooms, [first, second], strict=True)), names=["room"])
    for summary in both, through_csv(both), by_keys:
        assert curves_of(summary) == [[2, 4, 6], [10, 20, 30]]
    assert curves_of(both[both["room"] == rooms[0]]) == [[2, 4, 6]]
    with pytest.raises(ValueError, match="a point more than once"):
        curves_of(pd.concat([first, second]))


def test_a_summary_from_a_file_gets_a_true_label():
    sums = nv.summarize(TABLE.assign(sum_rate_bps=1e7), of="sum_rate_bps")
    fresh, stored, told = (
        nv.plot_sweep(summary, "power_dbm", **options).axes[0].get_ylabel()
        for summary, options in [
            (sums, {}),
            (through_csv(sums), {}),
            (through_csv(sums), {"of": "sum_rate_bps"}),
        ]
    )
    assert stored == "Rate (Mbit/s)"
    assert told == fresh != stored


@pytest.mark.parametrize(
    ("name", "label", "entry"),
    [
        ("error_percent", "error_percent", "error_percent = 30"),
        ("T_s", "T_s", "T_s = 30"),
        ("target_bps", "target (bit/s)", "target_bps = 30"),
    ],
)
def test_an_axis_of_ones_own_keeps_its_name(name, label, entry):
    table = pd.concat({"a": TABLE, "b": TABLE}, names=["room"]).rename(columns={"power_dbm": name})
    assert nv.plot_sweep(table, name).axes[-1].get_xlabel() == label
    (legend,) = nv.plot_sweep(table, "room").legends
    assert legend.get_texts()[0].get_text() == entry


def test_a_curve_gets_a_legend_only_once_it_has_company():
    alone = nv.plot_sweep(TABLE, "power_dbm")
    assert not alone.legends
    assert alone.axes[0].get_legend() is None
    axes = Figure().subplots()
    nv.plot_sweep(TABLE.assign(scheme="imposed"), "power_dbm", ax=axes)
    assert axes.get_legend() is None
    nv.plot_sweep(TABLE.assign(scheme="not-imposed"), "power_dbm", ax=axes)
    assert legend_of(axes) == ["imposed", "not-imposed"]


def test_a_summary_cannot_be_drawn_as_that_of_another_column():
    with pytest.warns(UserWarning, match="already a summary of min_rate_bps"):
        figure = nv.plot_sweep(nv.summarize(TABLE), "power_dbm", of="sum_rate_bps")
    assert figure.axes[0].get_ylabel() == "Max-min user rate (Mbit/s)"


def test_a_rate_of_ones_own_is_labelled_in_the_unit_in_which_it_is_drawn():
    table = TABLE.assign(worst_bps=TABLE["min_rate_bps"])
    axes = nv.plot_sweep(table, "power_dbm", of="worst_bps").axes[0]
    assert axes.lines[0].get_ydata().tolist() == [2, 4, 6]
    assert axes.get_ylabel() == "worst (Mbit/s)"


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
        assert {text.get_text() for text in axes.texts} >= {NO_MATHEMATICS, "#2", "Ж ü"}


def test_under_our_style_a_pdf_has_no_type_3_font():
    pdf = io.BytesIO()
    with matplotlib.style.context("nomavlc.plots.paper"):
        nv.plot_sweep(TABLE, "power_dbm").savefig(pdf, format="pdf")
    assert b"/FontFile2" in pdf.getvalue()
    assert b"/Type3" not in pdf.getvalue()
