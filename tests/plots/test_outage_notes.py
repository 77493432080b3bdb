"""An outage names the users who get nothing, as the plots and tables do."""

import re

import numpy as np

import nomavlc as nv
from nomavlc_core.solution import describe

NETWORK = nv.Network.from_gains(nv.Scenario(n_leds=1), [[0, 4e-6, 5e-6, 6e-6, 7e-6, 8e-6]])
PAIRS = [[0, 5, 3], [0, 4, 1], [0, 2, -1]]


def test_each_cause_of_an_outage_names_its_users():
    shares = [[0.3, 0.7], [1, 0], [1, 0]]
    solution = nv.evaluate(NETWORK, PAIRS, [[1, 2, 1, 2, 1, 2, 1]], shares=shares)
    dark, starved, powerless = solution.notes
    assert dark == "Outage: no LED is in sight of user 0."
    assert starved == "Outage: no subcarrier serves users 3, 5, against constraint (6)."
    assert powerless.startswith("Outage: nothing reaches user 1,")
    text = describe(solution, ["a", "{b}", "c", "d", "e", "f"], ["lamp"])
    assert re.findall("“(.*?)”", text) == ["a", "d", "f", "{b}"]


def test_a_long_list_is_cut_short_and_the_crowded_led_is_named():
    network = nv.Network.from_gains(nv.Scenario(n_leds=1), [np.linspace(9e-6, 1e-6, 30)])
    solution = nv.evaluate(network, [[0, user, -1] for user in range(30)], [range(7)])
    text = describe(solution, list(range(1, 31)), ["north"])
    assert "serves users 8, 9, 10, 11, 12, 13, 14, 15 and 15 more," in text
    assert text.endswith("LED north has 30 pairs for 7 subcarriers.")
