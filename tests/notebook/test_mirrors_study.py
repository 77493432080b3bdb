"""The notebook `mirrors`: its own code, and what its prose says of its tables."""

import ast
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracles import desk_network

import nomavlc as nv

ROOT = Path(__file__).parents[2]
WIDE, POINT = "mirrors, 60 cm lamps", "mirrors, point lamps"


@pytest.fixture(scope="module")
def study():
    """The notebook's imports, functions and literal values, without running its sweeps."""
    module = ast.parse((ROOT / "notebooks/studies/mirrors.py").read_text("utf-8"))
    kept = []
    for node in module.body:
        is_literal = isinstance(node, ast.Assign) and isinstance(node.value, ast.Constant)
        if is_literal or isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef):
            kept.append(node)
    names = {"rooms": {}}
    exec(compile(ast.Module(kept, []), "mirrors", "exec"), names)
    return names


def table(name):
    return pd.read_csv(ROOT / f"data/studies/mirrors_{name}.csv")


@pytest.mark.parametrize("rule", ["by_airtime", "weakest_first"])
def test_a_rule_uses_each_element_once_and_serves_the_dark_first(study, rule):
    lit = desk_network()
    network = lit.with_gains(lit.gains * (np.arange(lit.n_users) != 5))
    extra = nv.mirror_gains(network, study["row"](network.scenario, 12))
    elements, _, users = np.transpose(study[rule](network, extra))
    assert sorted(elements) == list(range(12))
    assert users[0] == 5


@pytest.mark.parametrize(("side_m", "lamp_side_m"), [(0.1, 0.1), (0.03, 0.6)])
def test_its_rays_agree_with_the_solid_angles_where_those_are_exact(study, side_m, lamp_side_m):
    path_m = np.array([(2.5, 2.5, 3), (0, 2.5, 1.5), (2, 1.5, 0.85)])
    link = nv.Network.from_positions(nv.Scenario(n_leds=1), path_m[[2]])
    areas = {"mirror_area_m2": side_m**2, "lamp_area_m2": lamp_side_m**2}
    share = nv.mirror_gains(link, path_m[[1]], **areas) / nv.mirror_gains(link, path_m[[1]])
    traced = study["traced_share"](*path_m, side_m, lamp_side_m, 300)
    assert traced == pytest.approx(share.item(), rel=0.01)


def test_no_rule_beats_brute_force_and_neither_always_equals_it():
    rates = table("brute_force").pivot(index="realization", columns="rule", values="min_rate_bps")
    shares = rates[["airtime", "weakest first"]].div(rates["brute force"], axis=0)
    assert (shares.max() < 1 + 1e-5).all()
    assert (shares.min() < 1 - 1e-4).all()


def test_what_it_says_of_outages():
    shares = table("outages").pivot(index="room", columns=["layout", "elements"], values="mean")
    assert (shares["white walls", 0] == 0).all()
    for row in "row at 1.5 m", "row at 2 m", "row at 2.5 m":
        assert (shares["one panel", 100] > shares[row, 4]).all()
        assert (shares[row, 100] == 0).all()


def test_what_it_says_of_layouts():
    few = table("counts").query("elements == 4")
    assert (few["change_percent"] < -few["margin_percent"]).all()
    full = table("layouts").query("elements == 100")
    means = full.pivot(index="room", columns="layout", values="mean_bps")
    assert (means.idxmax(axis=1) == "row at 1.5 m").all()
    paint = table("remedies").query("remedy == 'white walls' and yardstick != 'ceiling'")
    assert (means["one panel"] - paint.set_index("room")["mean_bps"] < 0).all()


def test_what_it_says_of_mirrors_and_paint():
    change, margin = table("answer").filter(like="over_white_walls").to_numpy().T
    assert (change > margin).all()
    kinds = table("kinds_of_drop").pivot(index="room", columns="drops", values="change_percent")
    assert (kinds["somebody in the dark"] > 2 * kinds["all in direct light"]).all()
    means = table("remedies").pivot(
        index=["room", "yardstick"], columns="remedy", values="mean_bps"
    )
    assert (means[POINT] > means["nobody in the way"]).all()
    leads = means.sub(means["white walls"], axis=0)
    assert (leads[WIDE] < leads[POINT] / 2).all()
    assert (means[WIDE] > means["nobody in the way"]).drop("Paper, 35 dBm").all()
    loud = means.loc["Desks, 45 dBm"]
    assert (loud["white walls"] > loud["nobody in the way"]).all()


def test_the_lamps_size_matters_most():
    changes = table("choices").pivot(index="room", columns="choice", values="change_percent")
    shifts = changes.sub(changes["as above"], axis=0).abs()
    assert (shifts.idxmax(axis=1) == "30 cm lamps").all()
    small = table("choices").query("choice == '5 cm elements'").set_index("room")
    assert (small["change_percent"] / changes["as above"] < 0.6).all()
    assert (small["change_percent"] > small["margin_percent"]).tolist() == [False, True, True]


def test_pairs_matter_to_the_papers_method_and_little_at_the_ceiling():
    noma = table("noma")
    at_the_ceiling = noma["yardstick"] == "ceiling"
    assert (noma.loc[at_the_ceiling, "change_percent"] < 6).all()
    by_method = noma[~at_the_ceiling]
    assert (by_method["change_percent"] > by_method["margin_percent"]).all()
    assert (by_method["outages_NOMA"] < by_method["outages_OFDMA"]).all()
