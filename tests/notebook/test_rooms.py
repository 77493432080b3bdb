"""What the studies share."""

import pandas as pd
import pytest

import nomavlc as nv
from nomavlc.notebook import rooms

TWO_ROOMS = {
    "low": {"scenario": nv.Scenario()},
    "high": {"scenario": nv.Scenario(room_height_m=4)},
}
QUIET = {"n_users": 1, "n_jobs": 1, "progress": False}


def peaked(network, seed, aim, setting):
    """A rate that is highest at a setting which depends on the room, the aim and the seed."""
    best = network.scenario.room_height_m + aim + seed[0]
    return {"min_rate_bps": 100 - abs(setting - best)}


@pytest.mark.parametrize("aims", [[0, 10], {"near": 0, "far": 10}])
def test_each_point_is_tuned_on_other_drops_than_those_reported(aims):
    drops = {"tuning_realizations": 2, "realizations": 3, "seed": 5}
    tune = {"setting": range(25)}
    tuned = rooms.tuned_sweep(TWO_ROOMS, {"aim": aims}, tune, experiment=peaked, **drops, **QUIET)
    assert tuned.settings.to_dict("list") == {
        "room": ["low", "low", "high", "high"],
        "aim": 2 * list(aims),
        "setting": [9, 19, 10, 20],
    }
    # Tuned on the reported drops, every rate would be 100.
    assert tuned.table["min_rate_bps"].tolist() == [99] * 12
    assert tuned.table["aim"].unique().tolist() == list(aims)
    assert len(tuned.trials) == 2 * 2 * 25 * 2


def test_a_tuned_field_of_view_reaches_the_room_that_is_reported():
    drops = {"realizations": 2, "seed": 0, **QUIET}
    low = {"low": TWO_ROOMS["low"]}
    views_deg = {"fov_deg": {"wide": 85, "narrow": 45}}
    tuned = rooms.tuned_sweep(low, {}, views_deg, tuning_realizations=2, **drops)
    expected = nv.sweep(nv.Scenario(fov_deg=45), **drops)
    pd.testing.assert_frame_equal(tuned.table.drop(columns="room"), expected)


@pytest.mark.parametrize(
    ("change_percent", "words"),
    [
        (12.4, "gains 12 ± 3%"),
        (-12.4, "loses 12 ± 3%"),
        (-2.0, "makes no clear difference (−2 ± 3%)"),
    ],
)
def test_a_direction_is_claimed_only_beyond_the_margin(change_percent, words):
    assert rooms.in_words({"change_percent": change_percent, "margin_percent": 3.0}) == words


def test_a_text_stands_under_its_own_room(monkeypatch):
    shown = []
    monkeypatch.setattr(rooms, "say_table", lambda header, lines: shown.extend([header, *lines]))
    table = pd.DataFrame({"room": ["low", "high", "high"], "scheme": ["a", "b", "a"]})
    rooms.say_by_room(table, "scheme", ["1", "2", "3"])
    assert shown == [["Scheme", "low", "high"], ["a", "1", "3"], ["b", "", "2"]]
