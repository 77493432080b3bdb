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


def test_the_changes_and_the_picture_come_from_the_reported_drops():
    def falling(network, seed, scheme):
        rate_bps = {"old": 2e6, "new": 3e6}[scheme] * 40 / network.scenario.fov_deg
        is_out = scheme == "new" and seed == (0, 0)
        return {"min_rate_bps": 0.0 if is_out else rate_bps, "outage": is_out}

    drops = {"tuning_realizations": 2, "realizations": 2, "seed": 0, **QUIET}
    room = {rooms.PAPERS_ROOM: rooms.ROOMS[rooms.PAPERS_ROOM]}
    over, tune = {"scheme": ["old", "new"]}, {"fov_deg": [40, 80]}
    tuned = rooms.tuned_sweep(room, over, tune, experiment=falling, **drops)
    changes = rooms.tuned_changes(tuned, "scheme", against="old")
    columns = ["scheme", "fov_deg", "change_percent", "outage_share"]
    assert changes[columns].to_numpy().tolist() == [["new", 40, -25, 0.5]]
    assert rooms.rooms_at(changes[["room", "fov_deg"]])[rooms.PAPERS_ROOM]["fov_deg"] == 40

    above, below = rooms.plot_tuned(tuned, "scheme").axes
    assert [bars.lines[0].get_xdata()[0] for bars in above.containers] == [2, 1.5]
    assert below.lines[1].get_xydata().tolist() == [[40, 3], [80, 1.5]]
