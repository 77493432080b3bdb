"""The labels on a floor plan, judged by where the drawn figure has them."""

import io
import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.transforms import Bbox

import nomavlc as nv
from nomavlc.notebook import lesson

QUICK = nv.Annealing(evaluations=50)
DESK_PT, STAR_PT = 2.8, 4.5  # half the side of a square that holds the body of such a mark


def solved(users_m, length_m=5.0, width_m=5.0, **fields):
    fields = {"room_length_m": length_m, "room_width_m": width_m, "n_subcarriers": 64} | fields
    return nv.solve(nv.Network.from_positions(nv.Scenario(**fields), users_m), solver=QUICK)


def grid_m(columns, rows, length_m, width_m):
    xs_m = (np.arange(columns) + 0.5) * length_m / columns
    ys_m = (np.arange(rows) + 0.5) * width_m / rows
    return np.array([(x, y) for y in ys_m for x in xs_m])


def workstations(count):
    return [f"Workstation {number:02}" for number in range(1, count + 1)]


def made_up_names(rng, count):
    letters = list(rng.choice(["abcdefghijWM", "абвгдежзЖЩ", "αβγδεζΩ"]))
    longest = rng.choice([6, 12, 16])
    return ["".join(rng.choice(letters, rng.integers(5, longest + 1))) for _ in range(count)]


def distance(box, point):
    return np.hypot(*(np.clip(point, box.min, box.max) - point))


def users_by_text(figure, names):
    """What a reader can look up: the names themselves, and the numbers in the key."""
    user_of = {name: user for user, name in enumerate(names)}
    key = "\n".join(text.get_text() for text in figure.texts)
    if example := re.fullmatch(r"In \(a\), (\d+) stands for (.*)\1, and so on\.", key):
        return {name.removeprefix(example[2]): user for name, user in user_of.items()}
    if key:
        return {number: user_of[name] for number, name in re.findall(r"(\d+): (.*)", key)}
    return user_of


def read_plan(figure, network, names, dpi=150):
    """Check every rule of the plan, and return the users whom it labels."""
    figure.set_dpi(dpi)
    FigureCanvasAgg(figure).draw()
    plan, pt = figure.axes[0], dpi / 72
    desks = plan.transData.transform(network.users_m[:, :2])
    stars = plan.transData.transform(network.scenario.leds_m[:, :2])
    shown = [text for text in plan.texts if text.get_visible() and text.get_text()]
    notes = [text for text in shown if text.get_text().startswith("No room")]
    labels = [text for text in shown if text not in notes]
    legends = [each.get_window_extent() for each in [*figure.legends, *figure.texts, *notes]]
    boxes = [text.get_window_extent() for text in labels]

    squares = [Bbox([desk, desk]).padded(DESK_PT * pt) for desk in desks]
    squares += [Bbox([star, star]).padded(STAR_PT * pt) for star in stars]
    for box in boxes + legends:
        assert box.count_overlaps(squares) == 0
        assert box.count_overlaps(boxes + legends) == 1  # itself
        assert figure.bbox.count_contains(box.corners()) == 4

    user_of, labelled = users_by_text(figure, names), []
    for text, box in zip(labels, boxes, strict=True):
        assert plan.bbox.padded(0.5).count_contains(box.corners()) == 4
        if to_hex(text.get_color()) != "#000000":
            led = int(text.get_text().removeprefix("LED "))
            assert np.argmin([distance(box, star) for star in stars]) == led
            continue
        own = [user_of[part] for part in re.split(r",\s", text.get_text())]
        from_edge = [distance(box, desk) for desk in desks]
        from_centre = np.hypot(*(desks - box.corners().mean(axis=0)).T)
        assert np.argmin(from_edge) in own
        assert np.argmin(from_centre) in own
        assert min(from_edge) < 20 * pt
        for user in own:  # they share a label only if their marks overlap
            apart = np.sort(np.hypot(*(desks[own] - desks[user]).T))
            assert apart[:2].max() < 2 * DESK_PT * pt
        labelled += own

    assert len(labelled) == len(set(labelled))
    counted = [int(re.search(r"\d+", note.get_text())[0]) for note in notes]
    assert sum(counted) == len(names) - len(labelled)
    return labelled


def random_room(kind, rng):
    n_users = int(np.exp(rng.uniform(np.log(5), np.log(200))))
    floor_m = rng.uniform(4, 12, 2)
    if kind == "corridor":
        floor_m = rng.permutation([rng.uniform(20, 60), rng.uniform(1.5, 3)])
    users_m = rng.random((n_users, 2)) * floor_m
    if kind == "grid":
        users_m = grid_m(rng.integers(3, 12), rng.integers(2, 9), *floor_m)
    elif kind == "clusters":
        users_m = users_m[rng.integers(4, size=n_users)] + rng.normal(0, 0.3, (n_users, 2))
    elif kind == "shared spots":
        users_m[1] = users_m[0]
        users_m[2:5] = grid_m(2, 2, *floor_m)[[0, 0, 3]]  # under the LEDs
    return solved(users_m.clip(0, floor_m), *floor_m)


KINDS = ["grid", "drop", "clusters", "shared spots", "corridor"]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_no_label_hides_a_mark_or_stands_nearer_to_anothers(kind, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    solution = random_room(kind, rng)
    names = made_up_names(rng, solution.network.n_users)
    figure = nv.plot_solution(solution, names)
    labelled = read_plan(figure, solution.network, names, dpi=rng.choice([100, 130, 220]))
    desks_pt = figure.axes[0].transData.transform(solution.network.users_m[:, :2]) * 72 / figure.dpi
    for user in set(range(len(names))) - set(labelled):  # only for want of room
        assert np.sort(np.hypot(*(desks_pt - desks_pt[user]).T))[1] < 25
    assert len(labelled) == len(names) or figure.texts  # numbers are tried before any is left out


@pytest.mark.parametrize("shape", [(6, 5, 5, 5), (10, 3, 8, 6), (15, 2, 40, 2), (20, 10, 20, 12)])
def test_every_desk_of_an_office_has_its_name_or_the_number_in_it(shape):
    solution = solved(grid_m(*shape), *shape[2:])
    names = workstations(solution.network.n_users)
    figure = nv.plot_solution(solution, names)
    assert len(read_plan(figure, solution.network, names)) == len(names)


FEW = solved([(1.25, 1.25), (3, 1), (3, 1), (2, 4), (0, 5)])


def test_names_that_fit_stay_names_and_users_at_one_spot_share_a_label():
    names = ["lamp", "laptop", "phone", "sofa", "corner"]
    figure = nv.plot_solution(FEW, names)
    assert len(read_plan(figure, FEW.network, names)) == 5
    assert not figure.texts
    assert "laptop,\nphone" in [text.get_text() for text in figure.axes[0].texts]


def test_a_user_right_under_an_led_is_seen():
    solution = solved([(1.25, 1.25), (1.3, 1.3), (4, 4)])
    for rates_bps in [2e6, 1e6, 1e6], [0, 1e6, 1e6]:  # a dot, and a cross
        pixels = []
        for x_m in 1.25, 0.5:
            network = nv.Network.from_positions(nv.Scenario(), [(x_m, 1.25), (2, 2), (4, 4)])
            figure = nv.plot_solution(
                replace(solution, network=network, rates_bps=np.array(rates_bps))
            )
            figure.set_dpi(200)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()
            x, y = figure.axes[0].transData.transform((1.25, 1.25)).round().astype(int)
            pixels.append(np.asarray(canvas.buffer_rgba())[::-1][y - 9 : y + 9, x - 9 : x + 9, :3])
        under, away = np.array(pixels, int)
        assert (abs(under - away).max(axis=2) > 60).mean() > 0.1


def test_names_that_are_alike_give_way_to_numbers():
    figure = nv.plot_solution(FEW, ["desk"] * 5)
    assert [text.get_text() for text in figure.texts] == [f"{user}: desk" for user in range(5)]


def test_a_long_name_keeps_its_end():
    names = [f"Workstation in the north wing, {letter}" for letter in "ABCDE"]
    rows = nv.plot_solution(FEW, names).axes[2].texts
    assert sorted(text.get_text()[-1] for text in rows) == list("ABCDE")


def test_labels_keep_the_rules_in_a_figure_that_is_made_smaller():
    solution = solved(grid_m(8, 5, 5, 5))
    figure = nv.plot_solution(solution)
    figure.savefig(io.BytesIO(), format="pdf")
    figure.set_size_inches(5.5, 2.0)
    assert len(read_plan(figure, solution.network, list(map(str, range(40))))) < 40


@pytest.mark.parametrize("n_users", [40, 60, 61, 200])
def test_the_names_beside_the_rows_do_not_overlap(n_users):
    solution = solved(np.random.default_rng(0).uniform(0, 5, (n_users, 2)), n_leds=16)
    figure = nv.plot_solution(solution)
    figure.draw_without_rendering()
    for axes in figure.axes[1:]:
        boxes = [text.get_window_extent() for text in axes.texts]
        assert len(boxes) >= n_users or n_users > 60
        assert not any(one.padded(-0.5).overlaps(other) for one, other in combinations(boxes, 2))


def test_the_lectures_plan_keeps_the_same_rules():
    network = solved(np.random.default_rng(1).uniform(0, 5, (12, 2))).network
    figure = lesson.bindings(network, {"a": network.gains.argmax(axis=0)})
    assert len(read_plan(figure, network, list(map(str, range(12))))) == 12
