"""The parameters of `your_room`, as a person may type them in its cell."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from files.saving import mat, written, xlsxwriter_book
from papermill.translators import PythonTranslator

SOURCE = (Path(__file__).parents[2] / "notebooks/your_room.py").read_text("utf-8")
IN_A_CENTRED_ROOM = {
    "users_m": [(-1.0, 0.5), (1.5, 1.0), (0.0, -2.0)],
    "leds_m": [(-1.0, 0.0), (1.0, 0.0)],
    "led_powers_dbm": [30.0, 40.0],
    "wall_reflectivity": [0.1, 0.2, 0.3, 0.4],
}


def run(code, **parameters):
    """Run the notebook's code with these values in place of its defaults, and give its names."""
    for name in parameters:
        code, count = re.subn(rf"(?m)^{name} = .*", f"{name} = given['{name}']", code)
        assert count == 1
    names = {"given": parameters}
    exec(code, names)
    return names


def network_of(**parameters):
    return run(SOURCE.partition("# ## Solve")[0], **parameters)["network"]


def test_demands_from_a_file_or_a_list_are_met_in_equal_shares_and_saved(tmp_path):
    file = written(tmp_path, "x,y,demand (kbit/s)\n2,2,500\n3,2.5,4000\n")
    typed = {"users_m": [(2, 2), (3, 2.5)], "demands_mbps": "(0.5, 4)"}
    for given in {"users_file": file}, typed:
        names = run(SOURCE, n_leds=1, solver="annealing", **given)
        saved = pd.read_csv(names["book"].path("data", ".csv"))
        assert saved["demand_bps"].tolist() == [5e5, 4e6]
        first_bps = names["solution"].rates_bps[0]
        assert saved["met_percent"].tolist() == pytest.approx([first_bps / 5e3] * 2, rel=1e-3)


@pytest.mark.parametrize("origins", [["origin"], ["users_origin", "leds_origin"]])
def test_a_numpy_array_does_wherever_a_list_does(origins):
    lists = IN_A_CENTRED_ROOM | dict.fromkeys(origins, (2.5, 2.5))
    network = network_of(**{name: np.array(value) for name, value in lists.items()})
    assert network.scenario.power_dbm == (30, 40)
    assert network.users_m[0, :2].tolist() == [1.5, 3.0]
    assert network.snr.tolist() == network_of(**lists).snr.tolist()


def test_tuples_work_although_papermill_writes_them_as_text():
    given = IN_A_CENTRED_ROOM | {"led_powers_dbm": (30.0, 40.0), "origin": (2.5, 2.5)}
    given["wall_reflectivity"] = (0.1, 0.2, 0.3, 0.4)
    injected = {name: eval(PythonTranslator.translate(value)) for name, value in given.items()}
    assert injected != given
    assert network_of(**injected).snr.tolist() == network_of(**given).snr.tolist()


@pytest.mark.parametrize(
    "typed", [[(1, 1), (2, "a")], [(1, 1), (2, 2, 1)], [(1, 1), 2], (1, 2), "desks.csv"]
)
def test_a_slip_in_typed_positions_is_refused_by_name(typed):
    with pytest.raises(ValueError, match=r"^users_m must be a list of \(x, y\)"):
        network_of(users_m=typed)


def test_an_option_without_a_prefix_goes_to_the_files_that_it_is_meant_for(tmp_path):
    users_m, leds_m, gains = [[1.0, 1], [4, 4]], [[2.0, 2], [3, 3]], [[2e-5, 1e-6], [3e-6, 9e-6]]
    book = written(tmp_path, xlsxwriter_book(Users=users_m, LEDs=leds_m))
    network = network_of(users_file=book, leds_file=book, sheet="Users")
    assert network.users_m[:, :2].tolist() == users_m
    assert network.scenario.leds_m[:, :2].tolist() == leds_m

    users = written(tmp_path, mat(P=users_m), "users")
    traced = written(tmp_path, mat(A=np.eye(2), B=gains), "gains")
    network = network_of(users_file=users, gains_file=traced, variable="B", n_leds=2)
    assert network.gains.tolist() == gains


def test_a_number_of_leds_replaces_those_of_the_example_office():
    assert network_of(n_leds=9).n_leds == 9


def test_none_stands_for_no_typed_positions():
    assert network_of(users_m=[(1, 1)], leds_m=None).n_leds == 4


def test_an_earlier_rooms_typed_positions_do_not_stay_beside_the_next(tmp_path, monkeypatch):
    monkeypatch.setenv("NOMAVLC_OUT", str(tmp_path))
    network_of(users_m=[(1, 1)], leds_m=[(2, 2)])
    typed_users = tmp_path / "data/your_room_typed_users.csv"
    assert network_of(users_file=str(typed_users)).n_users == 1
    assert list((tmp_path / "data").iterdir()) == [typed_users]
