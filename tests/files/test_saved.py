import functools
import json
from dataclasses import replace

import hdf5storage
import numpy as np
import pytest
from oracles import PHYSICAL, QUICK, drop, tilted_drop
from scipy.io import loadmat, savemat

import nomavlc as nv
from nomavlc_core.optics.luminaire import Luminaire

# Of these filters the last applies first. The searches here have a small budget on purpose.
pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore:the search had too few evaluations"
)
LAMP = Luminaire("büro", (0, 360), (0, 45, 90), ((9, 5, 0), (9, 5, 0)))


def moved_on():
    walk = [drop(6, seed, fov_deg=40) for seed in (0, 1)]
    return nv.reallocate(walk, update_every=2, solver=QUICK).solutions[1]


SOLUTIONS = {
    "paper": lambda: nv.solve(drop(8), solver=QUICK, scheme="imposed", trace=True),
    "one user": lambda: nv.solve(drop(1, n_leds=1, n_subcarriers=4), solver="exact"),
    "one user of four LEDs": lambda: nv.solve(drop(1), solver=QUICK),
    "one placed LED": lambda: nv.solve(drop(3, n_leds=1, led_positions_m=[(2, 2)]), solver=QUICK),
    "gains": lambda: nv.solve(nv.Network.from_gains(nv.Scenario(), drop(5).gains), solver=QUICK),
    "nobody": lambda: nv.solve(nv.Network.from_gains(nv.Scenario(), np.zeros((4, 2)))),
    "a shadow": lambda: nv.solve(
        nv.Network.from_positions(nv.Scenario(), [(1, 1), (4, 4)], blockers=[(2, 2)]), solver=QUICK
    ),
    "moved on": moved_on,
    "photodiodes": lambda: nv.solve(tilted_drop(), solver=QUICK),
    "one user's photodiodes": lambda: nv.solve(tilted_drop(1), solver=QUICK),
    "tilted": lambda: nv.solve(tilted_drop(3, photodiodes=1), solver=QUICK),
    "everything": lambda: nv.solve(
        drop(
            9,
            luminaire=LAMP,
            power_dbm=[30, 35, 40, 45],
            wall_reflectivity=0.5,
            led_cutoff_hz=5e6,
            **PHYSICAL,
        ),
        solver=QUICK,
        cluster_size=3,
        comp=True,
    ),
}


@functools.cache
def solved(name):
    return SOLUTIONS[name]()


def variables_in(file, **how):
    return {name: value for name, value in loadmat(file, **how).items() if name[0] != "_"}


def as_doubles(file):
    variables = variables_in(file)
    for name in variables.keys() - {"scenario", "remarks", "combining"}:
        variables[name] = variables[name].astype(float)
    savemat(file, variables, do_compression=True)


def as_columns(file):
    variables = variables_in(file)
    for name in variables.keys() & {"rates_bps", "led_of_user", "strong_share", "trace"}:
        variables[name] = variables[name].T
    savemat(file, variables)


def as_version_7_3(file):
    variables = variables_in(file)
    file.unlink()
    hdf5storage.savemat(str(file), variables, format="7.3", store_python_metadata=False)


def squeezed(file):
    savemat(file, variables_in(file, squeeze_me=True))


def through_jsonencode(file):
    """As MATLAB's jsondecode and jsonencode leave it: [] for null, and no axis of length 1."""

    def changed(value):
        if value is None:
            return []
        is_numbers = isinstance(value, list) and np.array(value).dtype.kind in "bif"
        return np.squeeze(value).tolist() if is_numbers else value

    def with_changed_fields(fields):
        return {name: changed(value) for name, value in fields.items()}

    file.write_text(json.dumps(json.loads(file.read_text(), object_hook=with_changed_fields)))


@pytest.mark.parametrize(
    ("ending", "save_again"),
    [
        ("json", None),
        ("json", through_jsonencode),
        *[("mat", how) for how in (None, as_doubles, as_columns, squeezed, as_version_7_3)],
    ],
)
@pytest.mark.parametrize("name", SOLUTIONS)
def test_a_solution_comes_back_whole(tmp_path, name, ending, save_again):
    saved = solved(name)
    nv.save_solution(saved, file := tmp_path / f"s.{ending}")
    if save_again:
        save_again(file)
    loaded = nv.load_solution(file)
    assert (loaded.network.scenario, repr(loaded)) == (saved.network.scenario, repr(saved))
    for one, other in (saved, loaded), (saved.network, loaded.network):
        for field in vars(one).keys() - {"network", "scenario"}:
            assert np.array_equal(getattr(one, field), getattr(other, field)), field


def test_json_that_is_nested_too_deeply_is_refused(tmp_path):
    (tmp_path / "s.json").write_text("[" * 10**6)
    with pytest.raises(ValueError, match="s.json is damaged"):
        nv.load_solution(tmp_path / "s.json")


def test_matlab_sees_plain_variables(tmp_path):
    solution = solved("paper")
    nv.save_solution(solution, tmp_path / "s.mat")
    variables = loadmat(tmp_path / "s.mat", squeeze_me=True)
    assert (variables["rates_bps"] == solution.rates_bps).all()
    assert (variables["gains"] == solution.network.gains).all()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda saved: saved.pop("pairs"), "lacks 'pairs'"),
        (lambda saved: saved.update(format_version=99), "format_version 99"),
        (lambda saved: saved["rates_bps"].__setitem__(0, 1.0), "rates_bps do not follow"),
        (lambda saved: saved["scenario"].update(power_dbm=50), "rates_bps do not follow"),
        (lambda saved: saved["allocation"][0].__setitem__(0, 99), r"allocation\[0, 0\] is 99"),
        (lambda saved: saved.update(binding_iterations=2.5), "binding_iterations.* whole"),
        (lambda saved: saved["normals"].pop(), "normals has shape"),
        (lambda saved: saved["gains"][0].pop(), "gains must be a rectangular"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(tmp_path, damage, message):
    nv.save_solution(solved("paper"), file := tmp_path / "s.json")
    damage(saved := json.loads(file.read_bytes()))
    file.write_text(json.dumps(saved))
    with pytest.raises(ValueError, match=f"s.json.*{message}"):
        nv.load_solution(file)


@pytest.mark.parametrize("ending", ["json", "mat"])
def test_a_file_cut_short_is_refused(tmp_path, ending):
    nv.save_solution(solved("paper"), file := tmp_path / f"s.{ending}")
    content = file.read_bytes()
    for length in range(0, len(content) - 2, 397):
        file.write_bytes(content[:length])
        with pytest.raises(ValueError, match=r"damaged|not a whole"):
            nv.load_solution(file)


@pytest.mark.parametrize("name", ["rates_bps", "strong_share"])
def test_a_stored_number_may_be_rounded_but_not_changed(tmp_path, name):
    solution = solved("paper")
    nv.save_solution(solution, file := tmp_path / "s.json")
    saved = json.loads(file.read_bytes())

    def load_scaled(factor):
        file.write_text(json.dumps(saved | {name: (np.array(saved[name]) * factor).tolist()}))
        return nv.load_solution(file)

    assert load_scaled(1 + 1e-9).min_rate_bps == pytest.approx(solution.min_rate_bps, rel=1e-8)
    with pytest.raises(ValueError, match=f"{name} do not follow"):
        load_scaled(1 + 1e-5)


def test_a_loaded_scenario_becomes_decodable_under_the_physical_interference(tmp_path):
    solution = nv.solve(nv.Network.from_positions(nv.Scenario(), [(1, 1)]))
    nv.save_solution(solution, tmp_path / "s.json")
    loaded = nv.load_solution(tmp_path / "s.json").network.scenario
    assert replace(loaded, noma_interference="physical").sic == "decodable"
