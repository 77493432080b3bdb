"""`plot_sweep` shows all that is drawn on it, under labels that are true."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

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


def test_joined_summaries_get_a_curve_each_if_the_table_says_which_is_which():
    first = nv.summarize(TABLE)
    second = first.assign(mean_bps=5 * first["mean_bps"])
    both = pd.concat([first, second]).assign(mbps=lambda rows: rows["mean_bps"] / 1e6)
    labelled = [
        both.assign(room=np.repeat(["a", "b"], 3)),
        both.assign(fov_deg=np.repeat([70, 85], 3)),
        pd.concat({3.0: first, 5.0: second}, names=["size"]).reset_index("size"),
    ]
    by_keys = pd.concat({3.0: first, 5.0: second}, names=["size"])
    grown = pd.concat([pd.DataFrame(columns=labelled[0].columns), labelled[0]])
    for summary in *labelled, *map(through_csv, labelled), by_keys, grown:
        assert curves_of(summary) == [[2, 4, 6], [10, 20, 30]]
    with pytest.raises(ValueError, match="a point more than once"):
        curves_of(both)


MEASURED = TABLE.assign(sum_rate_bps=1e7, seconds=3.0)


def drawn(summary, **options):
    axes = nv.plot_sweep(summary, "power_dbm", **options).axes[0]
    return axes.get_ylabel(), [line.get_ydata()[0] for line in axes.lines]


@pytest.mark.parametrize(
    ("of", "label", "unnamed", "mean"),
    [
        ("min_rate_bps", "Max-min user rate (Mbit/s)", "Rate (Mbit/s)", 2),
        ("sum_rate_bps", "Sum of the rates (Mbit/s)", "Rate (Mbit/s)", 10),
        ("seconds", "Time to solve (s)", "Mean", 3),
    ],
)
def test_a_saved_summary_is_drawn_as_what_it_measured_and_nothing_else(of, label, unnamed, mean):
    saved = through_csv(nv.summarize(MEASURED, of))
    without_measure = saved.drop(columns="measure")
    assert drawn(saved) == drawn(saved, of=of) == drawn(without_measure, of=of) == (label, [mean])
    assert drawn(without_measure) == (unnamed, [mean])
    for other in {"min_rate_bps", "sum_rate_bps", "seconds"} - {of}:
        with pytest.raises(ValueError, match=f"of='{other}' cannot be drawn.*{of}"):
            drawn(saved, of=other)
        with pytest.raises(ValueError, match="cannot be drawn"):
            drawn(saved.sort_index(axis="columns"), of=other)
    with pytest.raises(ValueError, match="cannot be drawn"):
        drawn(without_measure, of="sum_rate_bps" if of == "seconds" else "seconds")


def test_joined_summaries_of_different_measures_never_pass_for_one():
    lowest, total, seconds = (
        nv.summarize(MEASURED, of) for of in ("min_rate_bps", "sum_rate_bps", "seconds")
    )
    assert drawn(pd.concat([lowest, total])) == ("Rate (Mbit/s)", [2, 10])
    assert drawn(pd.concat([lowest[:1], total[1:]])) == ("Rate (Mbit/s)", [2, 10])
    older = total.drop(columns="measure")
    assert drawn(pd.concat([lowest, older])) == ("Rate (Mbit/s)", [2, 10])
    all_three = through_csv(pd.concat([seconds, lowest, total]))
    assert drawn(all_three, of="sum_rate_bps") == ("Sum of the rates (Mbit/s)", [10])
    assert drawn(all_three, of="seconds") == ("Time to solve (s)", [3])
    with pytest.raises(ValueError, match="choose a measure with of="):
        drawn(all_three)


def test_a_curve_whose_label_is_missing_is_drawn_too():
    cutoffs_hz = None, 5e6, 1e7
    parts = [TABLE.assign(room=room, led_cutoff_hz=hz) for room in "ab" for hz in cutoffs_hz]
    assert len(drawn(pd.concat(parts))[1]) == 6


def test_a_label_of_ones_own_may_be_called_measure():
    table = pd.concat([TABLE.assign(measure="a"), TABLE.assign(measure="b", min_rate_bps=9e6)])
    assert drawn(table) == ("Max-min user rate (Mbit/s)", [2, 9])


@pytest.mark.parametrize("name", ["plain", "methods"])
def test_a_summary_that_a_release_stored_is_drawn(name):
    summary = pd.read_csv(Path(__file__).parents[1] / f"released/fourth/{name}_summary.csv")
    label, means_mbps = drawn(summary)
    assert label == "Rate (Mbit/s)"
    assert means_mbps == pytest.approx(summary["mean_bps"][:2] / 1e6)


@pytest.mark.parametrize("name", ["height_m", "moves_per_s", "pH of my_water"])
def test_an_axis_of_ones_own_keeps_its_name(name):
    table = pd.concat({"a": TABLE, "b": TABLE}, names=["room"]).rename(columns={"power_dbm": name})
    assert nv.plot_sweep(table, name).axes[-1].get_xlabel() == name
    (legend,) = nv.plot_sweep(table, "room").legends
    assert legend.get_texts()[0].get_text() == f"{name} = 30"


def test_a_curve_gets_a_legend_only_once_it_has_company():
    alone = nv.plot_sweep(TABLE, "power_dbm")
    assert not alone.legends
    assert alone.axes[0].get_legend() is None
    axes = Figure().subplots()
    nv.plot_sweep(TABLE.assign(scheme="imposed"), "power_dbm", ax=axes)
    assert axes.get_legend() is None
    nv.plot_sweep(TABLE.assign(scheme="not-imposed"), "power_dbm", ax=axes)
    assert legend_of(axes) == ["imposed", "not-imposed"]
