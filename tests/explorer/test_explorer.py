import os
import re
import shutil
from pathlib import Path

import lab
import numpy as np
import pytest
from playwright.sync_api import expect

import nomavlc as nv
from nomavlc.explorer.controls import CONTROLS
from nomavlc.explorer.explorer import Explorer
from nomavlc.explorer.still import HOW_TO_START
from nomavlc.plots.timetable import bottleneck, user_order

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


@pytest.mark.parametrize("name", CONTROLS)
def test_every_control_changes_the_picture(name):
    explorer = Explorer(n_users=12)
    if name == "comp":
        explorer.controls["link"].value = "a physical link"
    control, picture = explorer.controls[name], bytes(explorer.picture.value)
    control.value = {"own_bodies": True, "comp": True, "fov_deg": 50}.get(name) or (
        control.options[-1] if hasattr(control, "options") else control.max
    )
    assert bytes(explorer.picture.value) != picture


def test_it_offers_nothing_that_it_would_have_to_refuse():
    explorer = Explorer(n_users=7)
    controls = explorer.controls
    assert controls["comp"].disabled
    controls["scheme"].value = "imposed"
    assert (explorer.solution.network.n_users, controls["n_users"].step) == (8, 2)
    assert controls["n_users"].description == "Users (even)"
    assert controls["cluster_size"].options == (2,)
    controls["solver"].value = "exact"
    assert (controls["n_leds"].options, controls["n_subcarriers"].options) == ((1, 4), (8, 16, 32))
    controls["solver"].value = "annealing"
    controls["n_leds"].value = 9
    assert "exact" not in controls["solver"].options
    controls["link"].value = "a physical link"
    assert not controls["comp"].disabled


def test_an_option_without_a_control_counts_and_a_misspelt_one_is_refused():
    explorer = Explorer(n_users=4, bandwidth_hz=1e7, link="a physical link", comp=True)
    assert explorer.solution.network.scenario == nv.Scenario.physical(bandwidth_hz=1e7)
    with pytest.raises(ValueError, match="Did you mean 'n_users'"):
        Explorer(n_user=8)


def test_a_room_that_cannot_be_solved_does_not_leave_it_busy():
    explorer = Explorer(n_users=2, users=[(1, 1), (2, 2)])
    explorer.controls["n_users"].value = 3
    assert "cannot be solved" in explorer.text
    assert "disagree on the number of users" in explorer.text


def test_it_says_that_it_is_busy_and_then_what_time_sharing_gives():
    explorer, said = Explorer(n_users=8), []
    explorer.sentence.observe(lambda change: said.append(change.new), names="value")
    signs = []
    explorer.lower_sign.observe(lambda change: signs.append(change.new), names="value")
    explorer.new_drop.click()
    share = explorer.solution.min_rate_bps / nv.time_share(explorer.solution.network).min_rate_bps
    busy, done = said
    assert "Solving" in busy
    assert signs == [busy, ""]
    assert f"{share:.0%} of that time-shared optimum" in done


def solved(users_m, seed, **room):
    return nv.solve(nv.Network.from_positions(nv.Scenario(**room), users_m), seed=seed)


def assert_shows(explorer, expected):
    np.testing.assert_array_equal(explorer.solution.network.users_m, expected.network.users_m)
    np.testing.assert_array_equal(explorer.solution.rates_bps, expected.rates_bps)


def test_the_seed_on_show_is_that_of_drop_users_and_solve_and_one_can_go_back_to_it():
    explorer = Explorer(7)
    picture = bytes(explorer.picture.value)
    explorer.new_drop.click()
    assert explorer.seed_box.value == 8
    assert explorer.text.startswith("Seed 8: ")
    assert_shows(explorer, solved(nv.drop_users(nv.Scenario(), 20, seed=8), seed=8))
    explorer.seed = 7
    assert_shows(explorer, solved(nv.drop_users(nv.Scenario(), 20, seed=7), seed=7))
    assert bytes(explorer.picture.value) == picture


def test_a_bad_seed_is_refused_by_name():
    with pytest.raises((TypeError, ValueError), match="seed"):
        Explorer(1.5)
    explorer = Explorer(n_users=4)
    explorer.seed_box.value = -1
    assert "the picture is an old one: seed must" in explorer.text


def move(explorer, user, x_m, y_m):
    explorer.mover.user.value = user
    explorer.mover.sliders[0].value = x_m
    explorer.mover.sliders[1].value = y_m


def users_with(moves_m, seed, n_users=20):
    users_m = nv.drop_users(nv.Scenario(), n_users, seed)
    for user, floor_m in moves_m.items():
        users_m[user, :2] = floor_m
    return users_m


def change(before_bps, after_bps):
    before, after = f"{before_bps / 1e6:.3g}", f"{after_bps / 1e6:.3g}"
    return f"stays at {after}" if before == after else f"goes from {before} to {after}"


def comparison(before, after, user):
    own = change(before.rates_bps[user], after.rates_bps[user])
    return f"{own} Mbit/s, and the lowest rate {change(before.min_rate_bps, after.min_rate_bps)}."


def test_picking_a_user_marks_it_and_moves_nobody():
    explorer = Explorer(7)
    solution, picture = explorer.solution, bytes(explorer.picture.value)
    explorer.mover.user.value = 3
    assert explorer.solution is solution
    assert bytes(explorer.picture.value) != picture
    assert [each.value for each in explorer.mover.sliders] == list(users_with({}, 7)[3, :2])
    assert f"User 3, marked in yellow, gets {solution.rates_bps[3] / 1e6:.3g}" in (
        explorer.comparison.value
    )


def test_moves_give_the_rates_of_solve_and_are_compared_with_the_unmoved_room():
    explorer, before = Explorer(7), solved(users_with({}, 7), 7)
    picture = bytes(explorer.picture.value)
    move(explorer, 3, 1.0, 2.0)
    move(explorer, 0, 5.0, 0.0)
    after = solved(users_with({3: (1, 2), 0: (5, 0)}, 7), 7)
    assert_shows(explorer, after)
    rates = comparison(before, after, 0)
    assert f"With users 0 and 3 moved, the rate of user 0 {rates}" in explorer.comparison.value
    explorer.mover.undo.click()
    assert_shows(explorer, before)
    assert [each.value for each in explorer.mover.sliders] == list(before.network.users_m[0, :2])
    assert bytes(explorer.picture.value) == picture


def test_a_rate_that_a_move_leaves_alone_is_said_to_stay():
    explorer = Explorer(n_users=8, n_leds=1, n_subcarriers=8)
    move(explorer, 3, 1.0, 2.0)
    assert "With user 3 moved, its rate " in explorer.comparison.value
    assert "the lowest rate stays at 0." in explorer.comparison.value


def test_each_row_shows_the_rate_that_its_user_had_before_the_move():
    explorer = Explorer(7)
    axes, before = explorer._dashboard._rates, explorer.solution
    move(explorer, 3, 1.0, 2.0)
    rates_mbps = before.rates_bps[user_order(explorer.solution)] / 1e6
    assert rates_mbps.tolist() != (before.rates_bps[user_order(before)] / 1e6).tolist()
    (diamonds,), _ = axes.get_legend_handles_labels()
    assert diamonds.get_xydata().tolist() == [[rate, row] for row, rate in enumerate(rates_mbps)]
    explorer.mover.undo.click()
    assert axes.get_legend() is None


def test_the_earlier_rates_stay_in_sight_when_a_move_halves_them():
    explorer = Explorer(7, n_users=2)
    before_mbps = explorer.solution.rates_bps.max() / 1e6
    move(explorer, 0, 2.5, 2.5)
    move(explorer, 1, 2.4, 2.4)
    assert explorer.solution.rates_bps.max() / 1e6 < 0.6 * before_mbps
    assert explorer._dashboard._rates.get_xlim()[1] > before_mbps


def test_a_move_outlasts_a_change_of_the_room_and_both_sides_of_the_comparison_follow():
    explorer = Explorer(7)
    move(explorer, 3, 1.0, 2.0)
    room = {"n_leds": 9, "receiver_height_m": 0.8}
    for name, value in (room | {"n_users": 12}).items():
        explorer.controls[name].value = value
    before = solved(users_with({}, 7, 12)[:, :2], 7, **room)
    after = solved(users_with({3: (1, 2)}, 7, 12)[:, :2], 7, **room)
    assert_shows(explorer, after)
    assert comparison(before, after, 3) in explorer.comparison.value
    assert "forgotten" not in explorer.comparison.value


def test_it_says_which_moves_it_forgets_and_they_do_not_come_back():
    explorer = Explorer(7)
    move(explorer, 3, 1.0, 2.0)
    move(explorer, 12, 4.0, 4.0)
    explorer.controls["n_users"].value = 12
    assert "fewer users now, so your moves of user 12 are forgotten" in explorer.comparison.value
    explorer.controls["n_users"].value = 20
    assert_shows(explorer, solved(users_with({3: (1, 2)}, 7), 7))
    explorer.new_drop.click()
    assert "other users, so your moves of user 3 are forgotten" in explorer.comparison.value
    explorer.seed = 7
    assert_shows(explorer, solved(users_with({}, 7), 7))
    assert "forgotten" not in explorer.comparison.value


def test_given_users_can_be_moved_to_the_walls_of_their_room_and_keep_their_height():
    explorer = Explorer(users=[(7, 1, 0.5), (2, 2, 1.0)], room_length_m=8, room_width_m=2.996)
    move(explorer, 1, 99, 99)
    assert explorer.solution.network.users_m.tolist() == [[7, 1, 0.5], [8, 2.996, 1.0]]


def test_a_room_that_cannot_be_solved_has_no_comparison_and_keeps_the_moves_for_later():
    explorer = Explorer(7)
    move(explorer, 3, 1.0, 2.0)
    explorer.seed = -1
    assert explorer.comparison.value == ""
    assert explorer.mover.sliders[0].disabled
    explorer.seed = 7
    assert not explorer.mover.sliders[0].disabled
    assert_shows(explorer, solved(users_with({3: (1, 2)}, 7), 7))


def test_the_saved_caption_lists_what_was_changed_and_nothing_else():
    explorer = Explorer(7, n_users=8)
    explorer.controls["power_dbm"].value = 40
    move(explorer, 3, 1.0, 2.0)
    caption = explorer._caption()
    assert caption.startswith("Seed 7: ")
    assert caption.endswith(". “Power (dBm)” was set to 40. User 3 was moved to (1.00, 2.00) m.")
    assert caption.count("was set to") == 1


def test_the_position_in_the_caption_gives_the_same_rates_when_only_x_was_moved():
    explorer = Explorer(7)
    explorer.mover.sliders[0].value = 1.0
    position = re.search(r"moved to \((.*), (.*)\) m", explorer._caption())
    floor_m = [float(number) for number in position.groups()]
    assert_shows(explorer, solved(users_with({0: floor_m}, 7), 7))


def test_an_outage_is_explained_and_nobody_is_ringed():
    explorer = Explorer(n_users=8, n_leds=1, n_subcarriers=8)
    assert "LED 0 would need 4 data subcarriers and has 3" in explorer.text
    assert not bottleneck(explorer.solution).any()


needs_browser = pytest.mark.skipif(
    not lab.CHROMIUM and not os.environ.get("NOMAVLC_NEED_BROWSER"),
    reason="the browser test needs Chromium, which is not installed",
)


@pytest.mark.slow
@needs_browser
def test_moving_a_slider_in_jupyterlab_changes_the_result(tmp_path):
    for ending in ".py", ".ipynb":  # the .ipynb is the newer file, as after `make studies`
        shutil.copy(NOTEBOOKS / f"explorer{ending}", tmp_path)
    os.utime(tmp_path / "explorer.py", (1e9, 1e9))
    with lab.opened(tmp_path, "explorer.ipynb", tmp_path) as page:
        lab.run_all(page)
        sentence, picture = page.locator(".nomavlc-sentence"), page.locator("img.widget-image")
        expect(sentence).to_contain_text("lowest rate", timeout=120_000)
        picture.evaluate("image => image.decode()")
        expect(page.locator(".widget-gridbox").first).to_be_in_viewport(ratio=1)
        expect(picture).to_be_in_viewport(ratio=1)
        for name in "New users", "Undo all":  # a click would scroll to a button that is cut off
            expect(page.get_by_role("button", name=name)).to_be_in_viewport(ratio=0.99)
        text, source = sentence.inner_text(), picture.get_attribute("src")
        page.locator(".widget-slider", has_text="Power").locator(".noUi-handle").press("ArrowRight")
        expect(picture).not_to_have_attribute("src", source, timeout=30_000)
        expect(sentence).not_to_have_text(text, timeout=30_000)
        page.get_by_role("button", name="New users").click()
        expect(sentence).to_contain_text("Seed 1: the lowest rate", timeout=30_000)


def type_into(page, label, number):
    readout = page.locator(".widget-slider", has_text=label).locator(".widget-readout")
    readout.fill(str(number))
    readout.press("Enter")


@pytest.mark.slow
@needs_browser
def test_a_move_in_jupyterlab_is_saved_as_a_picture_that_opens_without_an_error(tmp_path):
    shutil.copy(NOTEBOOKS / "explorer.ipynb", tmp_path)
    rates = comparison(solved(users_with({}, 7), 7), solved(users_with({3: (1, 2)}, 7), 7), 3)
    with lab.opened(tmp_path, "explorer.ipynb", tmp_path) as page:
        expect(page.get_by_text(HOW_TO_START)).to_be_visible()
        lab.run_all(page)
        page.get_by_label("Seed").fill("7")
        page.get_by_label("Seed").press("Enter")
        expect(page.locator(".nomavlc-sentence")).to_contain_text("Seed 7:", timeout=120_000)
        page.get_by_label("Move user").select_option("3")
        expect(page.locator(".nomavlc-comparison")).to_contain_text("User 3", timeout=30_000)
        expect(page.locator(".nomavlc-still")).to_contain_text("User 3", timeout=30_000)
        type_into(page, "x (m)", 1)
        type_into(page, "y (m)", 2)
        expect(page.locator(".nomavlc-comparison")).to_contain_text(rates, timeout=30_000)
        expect(page.locator(".nomavlc-still")).to_contain_text(rates, timeout=30_000)
        expect(page.locator(".nomavlc-still")).to_be_hidden()
        expect(page.locator(".jp-RenderedImage img")).to_be_hidden()
        page.evaluate("jupyterapp.commands.execute('docmanager:save')")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        expect(page.get_by_text(HOW_TO_START)).to_be_visible(timeout=30_000)
        expect(page.get_by_label("Move user")).to_be_hidden()

    with lab.opened(tmp_path, "explorer.ipynb", tmp_path) as page:
        error = page.get_by_text("model not found")
        error.wait_for(state="attached")
        expect(error).to_be_hidden()
        expect(page.get_by_text(HOW_TO_START)).to_be_visible()
        expect(page.get_by_text("User 3 was moved to (1.00, 2.00) m.")).to_be_visible()
        expect(page.locator(".jp-RenderedImage img")).to_be_visible()
