"""The code in the notebook `mirrors`."""

import ast
from pathlib import Path

import numpy as np
import pytest
from oracles import desk_network

import nomavlc as nv

ROOT = Path(__file__).parents[2]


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
