import asyncio
import re
import shutil
import time
from pathlib import Path
from urllib.parse import urlsplit

import lab
import numpy as np
import pytest
from playwright.sync_api import expect

import nomavlc as nv
from nomavlc.experiments.point import Point
from nomavlc.explorer import trial
from nomavlc.explorer.controls import CONTROLS
from nomavlc.explorer.explorer import BUSY, LET_GO, Explorer
from nomavlc.explorer.still import HOW_TO_START
from nomavlc.plots.timetable import user_order

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def solved(moves_m, seed=7, n_users=20, solver="annealing", **room):
    scenario = nv.Scenario(**room)
    users_m = nv.drop_users(scenario, n_users, seed)
    for user, floor_m in moves_m.items():
        users_m[user, :2] = floor_m
    return nv.solve(nv.Network.from_positions(scenario, users_m), seed=seed, solver=solver)


def mbps(rate_bps):
    return f"{rate_bps / 1e6:.3g}"


def is_faded(explorer):
    return "nomavlc-busy" in explorer.readout.widget.get_state()["_dom_classes"]


def assert_shows(explorer, expected):
    assert f"lowest rate is {mbps(expected.min_rate_bps)} Mbit/s" in explorer.readout.headline.value
    assert not is_faded(explorer)
    np.testing.assert_array_equal(explorer.solution.network.users_m, expected.network.users_m)
    np.testing.assert_array_equal(explorer.solution.rates_bps, expected.rates_bps)


def assert_shows_no_rate(explorer, reason):
    assert explorer.solution is None
    assert explorer.readout.headline.value == "There is no rate."
    assert reason in explorer.readout.comparison.value
    assert "nomavlc-failed" in explorer.readout.widget.get_state()["_dom_classes"]
    assert "Mbit/s" not in explorer._still.caption["text/plain"]
    assert "image/png" not in explorer._still.picture


def mouse(explorer, event, user, floor_m=(0, 0)):
    """What the browser sends: "drag_start", "drag" or "drag_end"."""
    x, y = explorer._dashboard._floor_to_picture.transform(floor_m)
    message = {"event": event, "index": user, "point": {"x": x, "y": y}}
    explorer.handles._handle_custom_msg(message, [])


def drag(explorer, user, *path_m):
    mouse(explorer, "drag_start", user)
    for floor_m in path_m:
        mouse(explorer, "drag", user, floor_m)
    mouse(explorer, "drag_end", user)


@pytest.fixture
def solves(monkeypatch):
    """The points that have been solved."""
    points, solution = [], Point.solution

    def recorded(point, realization):
        points.append(point)
        return solution(point, realization)

    monkeypatch.setattr(Point, "solution", recorded)
    return points


@pytest.mark.parametrize("name", CONTROLS)
def test_every_control_changes_the_picture_to_that_of_a_fresh_explorer(name):
    start = {"n_users": 12, "link": "a physical link"}
    explorer = Explorer(**start)
    control, picture = explorer.controls[name], bytes(explorer.picture.value)
    special = {"own_bodies": True, "comp": True, "fov_deg": 50, "seed": 1, "solver": "joint"}
    control.value = special.get(name) or (
        control.options[-1] if hasattr(control, "options") else control.max
    )
    assert bytes(explorer.picture.value) != picture
    fresh = Explorer(**start | {name: control.value})
    assert bytes(explorer.picture.value) == bytes(fresh.picture.value)


def test_an_option_without_a_control_counts_and_a_misspelt_one_is_refused():
    explorer = Explorer(n_users=4, bandwidth_hz=1e7, link="a physical link", comp=True)
    assert explorer.solution.network.scenario == nv.Scenario.physical(bandwidth_hz=1e7)
    with pytest.raises(ValueError, match="Did you mean 'n_users'"):
        Explorer(n_user=8)
    with pytest.raises((TypeError, ValueError), match="seed"):
        Explorer(1.5)


def test_imposing_noma_on_an_odd_number_of_users_adds_nobody():
    explorer = Explorer(n_users=7)
    explorer.controls["scheme"].value = "imposed"
    assert explorer.controls["n_users"].value == 7
    assert_shows_no_rate(explorer, "must be even, not odd; got 7. Change “Users” or “NOMA is”")
    explorer.controls["n_users"].value = 8
    assert explorer.solution.network.n_users == 8
    assert "nomavlc-failed" not in explorer.readout.widget.get_state()["_dom_classes"]


@pytest.mark.parametrize(
    ("start", "reason"),
    [
        ({"n_leds": 9}, "takes n_leds up to 4, got 9"),
        ({"link": "a 5 MHz LED"}, "does not handle led_cutoff_hz"),
        ({"cluster_size": 3}, "Change “Cluster size” or “Solver”"),
    ],
)
def test_the_optimum_says_what_it_cannot_solve(start, reason):
    explorer = Explorer(n_users=6, **start)
    explorer.controls["solver"].value = "optimal"
    assert_shows_no_rate(explorer, reason)


def test_a_fault_is_shown_and_raised_and_leaves_no_rate(monkeypatch):
    explorer = Explorer(7)
    monkeypatch.setattr(Point, "solution", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        explorer.move(3, 1.0, 2.0)
    assert_shows_no_rate(explorer, "failed with ZeroDivisionError")


def test_the_rates_follow_a_drag_before_it_ends_and_are_those_of_solve():
    explorer, before = Explorer(7), solved({})
    picture, handles_x = bytes(explorer.picture.value), explorer.handles.x.tolist()
    mouse(explorer, "drag_start", 3)
    mouse(explorer, "drag", 3, (1.004, 1.996))
    after = solved({3: (1, 2)})
    assert_shows(explorer, after)
    assert explorer.readout.comparison.value == (
        f"User 3 at (1.00, 2.00) m gets {mbps(after.rates_bps[3])} Mbit/s. With nobody moved: "
        f"{mbps(before.rates_bps[3])} (◇), lowest rate {mbps(before.min_rate_bps)}."
    )
    assert explorer.handles.x.tolist() == handles_x  # or the handle would jump under the mouse
    mouse(explorer, "drag_end", 3)
    assert explorer._dashboard.floor_m((explorer.handles.x[3], explorer.handles.y[3])) == (1, 2)
    explorer.undo.click()
    drag(explorer, 0)
    assert_shows(explorer, before)
    assert bytes(explorer.picture.value) == picture


def test_a_click_marks_a_user_and_moves_nobody():
    explorer = Explorer(7)
    solution, picture = explorer.solution, bytes(explorer.picture.value)
    drag(explorer, 3)
    assert explorer.solution is solution
    assert bytes(explorer.picture.value) != picture
    assert explorer.readout.comparison.value.startswith("User 3 at")


def test_a_drag_stops_at_the_walls_and_keeps_the_height():
    explorer = Explorer(users=[(7, 1, 0.5), (2, 2, 1.0)], room_length_m=8, room_width_m=2.996)
    drag(explorer, 0, (-0.001, -9))
    drag(explorer, 1, (99, 99))
    assert explorer.solution.network.users_m.tolist() == [[0, 0, 0.5], [8, 2.996, 1.0]]
    assert "User 0 was moved to (0.00, 0.00) m." in explorer._still.caption["text/plain"]


def test_a_handle_that_the_browser_reports_late_goes_back_to_its_user():
    explorer = Explorer()
    drag(explorer, 3, (99, 2))
    on_users = explorer.handles.x.copy()
    explorer.handles.x = np.where(np.arange(20) == 3, 0.9, on_users)
    np.testing.assert_array_equal(explorer.handles.x, on_users)


@pytest.mark.parametrize(
    ("arguments", "name"), [((20, 1, 1), "user"), ((0, 5.1, 1), "x_m"), ((0, 1, np.nan), "y_m")]
)
def test_a_typed_move_out_of_the_room_is_refused(arguments, name):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        Explorer().move(*arguments)


def test_events_that_pile_up_are_solved_once_for_the_last_position(solves):
    explorer = Explorer(7)
    solves.clear()

    async def in_a_kernel():
        drag(explorer, 3, *np.linspace((4, 4), (1, 2), 50))
        await asyncio.sleep(0.1)

    asyncio.run(in_a_kernel())
    assert len(solves) == 1
    assert_shows(explorer, solved({3: (1, 2)}))


def test_a_mouse_that_never_pauses_does_not_put_the_rates_off_for_ever(solves):
    explorer = Explorer(7)
    solves.clear()

    async def in_a_kernel():
        for x_m in np.linspace(0, 5, 200):
            time.sleep(0.001)
            mouse(explorer, "drag", 3, (x_m, 2))
            await asyncio.sleep(0)

    asyncio.run(in_a_kernel())
    assert solves


def test_a_cell_that_changes_a_setting_reads_the_new_solution():
    explorer = Explorer(7)

    async def in_a_kernel():
        explorer.seed = 8
        explorer.move(3, 1.0, 2.0)
        assert is_faded(explorer)
        return explorer.solution

    rates_bps = asyncio.run(in_a_kernel()).rates_bps
    np.testing.assert_array_equal(rates_bps, solved({3: (1, 2)}, seed=8).rates_bps)


def test_a_slow_solver_fades_the_old_rates_and_waits_for_the_end_of_a_drag(solves):
    explorer, said = Explorer(7, n_users=8, solver="joint"), []
    solves.clear()
    explorer.readout.comparison.observe(lambda change: said.append(change.new), names="value")
    mouse(explorer, "drag", 3, (4, 4))
    mouse(explorer, "drag", 3, (1, 2))
    assert is_faded(explorer)
    assert not solves
    mouse(explorer, "drag_end", 3)
    assert said[:2] == [LET_GO, BUSY]
    assert_shows(explorer, solved({3: (1, 2)}, n_users=8, solver="joint"))


def test_earlier_solvers_rates_stay_on_show():
    explorer = Explorer(7, n_users=8)
    for solver in "tabu", "annealing", "optimal":
        explorer.controls["solver"].value = solver
    optimal, annealing, tabu = (
        mbps(solved({}, n_users=8, solver=solver).min_rate_bps)
        for solver in ("optimal", "annealing", "tabu")
    )
    assert explorer.readout.headline.value == (
        f"The lowest rate is {optimal} Mbit/s (optimal). "
        f"Before, in this room: {annealing} (annealing), {tabu} (tabu)."
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda explorer: explorer.new_drop.click(),
        lambda explorer: drag(explorer, 3, (1, 2)),
        lambda explorer: setattr(explorer.controls["power_dbm"], "value", 40),
    ],
)
def test_earlier_solvers_rates_go_when_the_room_changes(change):
    explorer = Explorer(7)
    explorer.controls["solver"].value = "tabu"
    drag(explorer, 3)
    assert "(annealing)" in explorer.readout.headline.value
    change(explorer)
    assert "Before" not in explorer.readout.headline.value


def test_an_optimum_that_ran_out_of_time_says_so_now_and_later(monkeypatch):
    monkeypatch.setitem(trial._LIMITED, "optimal", nv.Optimal(time_limit_s=1e-9))
    explorer = Explorer(7, solver="optimal")
    assert "(optimal, not proved best)" in explorer.readout.headline.value
    assert "Not proved optimal within" in explorer.readout.remarks.value
    explorer.controls["solver"].value = "annealing"
    assert "(optimal, not proved best)" in explorer.readout.headline.value


def test_each_row_shows_the_rate_that_its_user_had_before_the_move():
    explorer = Explorer(7)
    before = explorer.solution
    explorer.move(3, 1.0, 2.0)
    rates_mbps = before.rates_bps[user_order(explorer.solution)] / 1e6
    assert rates_mbps.tolist() != (before.rates_bps[user_order(before)] / 1e6).tolist()
    (diamonds,) = [line for line in explorer._dashboard._rates.lines if line.get_marker() == "D"]
    assert diamonds.get_xydata().tolist() == [[rate, row] for row, rate in enumerate(rates_mbps)]


def test_the_earlier_rates_stay_in_sight_when_a_move_halves_them():
    explorer = Explorer(7, n_users=2)
    before_mbps = explorer.solution.rates_bps.max() / 1e6
    explorer.move(0, 2.5, 2.5)
    explorer.move(1, 2.4, 2.4)
    assert explorer.solution.rates_bps.max() / 1e6 < 0.6 * before_mbps
    assert explorer._dashboard._rates.get_xlim()[1] > before_mbps


def test_a_shadow_moves_with_its_user():
    explorer = Explorer(7, n_users=2, own_bodies=True)
    lux = explorer._dashboard._light.get_array().copy()
    explorer.move(0, 2.5, 2.5)
    assert (explorer._dashboard._light.get_array() != lux).any()


def test_a_move_outlasts_other_settings_and_belongs_to_its_seed_and_user():
    explorer = Explorer(7)
    explorer.move(3, 1.0, 2.0)
    explorer.move(12, 4.0, 4.0)
    room = {"n_leds": 9, "receiver_height_m": 0.8, "n_users": 12}
    for name, value in room.items():
        explorer.controls[name].value = value
    assert_shows(explorer, solved({3: (1, 2)}, **room))
    assert f"rate {mbps(solved({}, **room).min_rate_bps)}." in explorer.readout.comparison.value
    explorer.new_drop.click()
    assert_shows(explorer, solved({}, seed=8, **room))
    explorer.seed = -1
    assert_shows_no_rate(explorer, "seed must")
    explorer.seed = 7
    assert_shows(explorer, solved({3: (1, 2)}, **room))


def test_the_saved_caption_lists_what_was_changed_and_nothing_else():
    explorer = Explorer(7, n_users=8)
    explorer.controls["power_dbm"].value = 40
    explorer.move(3, 1.0, 2.0)
    changes = "The seed is 7. “Power (dBm)” was set to 40. User 3 was moved to (1.00, 2.00) m."
    assert explorer._still.caption["text/plain"].endswith(changes)


def test_an_outage_is_explained():
    explorer = Explorer(n_users=8, n_leds=1, n_subcarriers=8)
    assert explorer.readout.remarks.value.startswith("Outage")


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.mark.slow
@lab.needs_browser
def test_a_drag_in_jupyterlab_gives_the_rates_of_solve_and_is_saved_as_a_picture(tmp_path):
    shutil.copy(NOTEBOOKS / "explorer.ipynb", tmp_path)
    addresses = []
    with lab.opened(tmp_path, "explorer.ipynb", tmp_path) as page:
        page.on("request", lambda request: addresses.append(request.url.removeprefix("blob:")))
        page.set_viewport_size({"width": 1366, "height": 768})
        expect(page.get_by_text(HOW_TO_START)).to_be_visible()
        lab.run_all(page)
        headline, own = page.locator(".nomavlc-headline"), page.locator(".nomavlc-comparison")
        handles, still = page.locator(".nomavlc-plan .object_grp"), page.locator(".nomavlc-still")
        expect(handles).to_have_count(20, timeout=120_000)
        page.locator(".nomavlc-plan img").evaluate("image => image.decode()")
        page.locator(".nomavlc-live").evaluate("explorer => explorer.scrollIntoView()")
        for part in ".widget-tab", ".nomavlc-headline", ".nomavlc-plan":
            expect(page.locator(part).first).to_be_in_viewport(ratio=0.99)

        # To where user 3 is, which shows that pixels and metres agree, and then through a corner.
        handles.nth(19).hover()
        page.mouse.down()
        page.mouse.move(*centre(handles.nth(3)), steps=20)
        x_m, y_m, _ = solved({}, seed=0).network.users_m[3]

        def is_on_user_3():
            found = re.search(r"User 19 at \((.*), (.*)\) m", own.inner_text())
            return found and np.allclose(np.array(found.groups(), float), (x_m, y_m), atol=0.04)

        assert any(is_on_user_3() or page.wait_for_timeout(100) for _ in range(300))
        page.mouse.move(300, 760, steps=20)
        page.mouse.up()
        after = solved({19: (0, 0)}, seed=0)
        expect(still).to_contain_text("User 19 was moved to (0.00, 0.00) m.", timeout=30_000)
        expect(own).to_contain_text(f"(0.00, 0.00) m gets {mbps(after.rates_bps[19])} Mbit/s")
        page.get_by_label("Solver").select_option("tabu")
        before = f"Before, in this room: {mbps(after.min_rate_bps)} (annealing)."
        expect(headline).to_contain_text(before, timeout=120_000)

        expect(still).to_contain_text(before, timeout=30_000)
        expect(still).to_be_hidden()
        expect(page.locator(".jp-RenderedImage img")).to_be_hidden()
        page.evaluate("jupyterapp.commands.execute('docmanager:save')")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        expect(page.get_by_text(HOW_TO_START)).to_be_visible(timeout=30_000)
        expect(headline).to_be_hidden()
    assert {urlsplit(address).hostname for address in addresses} - {None} == {"127.0.0.1"}

    with lab.opened(tmp_path, "explorer.ipynb", tmp_path) as page:
        error = page.get_by_text("model not found")
        error.wait_for(state="attached")
        expect(error).to_be_hidden()
        expect(page.get_by_text("User 19 was moved to (0.00, 0.00) m.")).to_be_visible()
        expect(page.locator(".jp-RenderedImage img")).to_be_visible()
