import os
import shutil
from pathlib import Path

import lab
import pytest
from playwright.sync_api import expect

from nomavlc_core.report.explorer import Explorer

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"


def test_every_control_changes_the_picture():
    explorer = Explorer(n_users=12)
    for name, control in explorer.controls.items():
        if name == "comp":
            explorer.controls["link"].value = "a physical link"
        before, picture = control.value, bytes(explorer.picture.value)
        control.value = {"own_bodies": True, "comp": True, "fov_deg": 50}.get(name) or (
            control.options[-1] if hasattr(control, "options") else control.max
        )
        assert bytes(explorer.picture.value) != picture, name
        control.unobserve(explorer.redraw, names="value")
        control.value = before
        explorer.redraw()


def test_an_impossible_choice_is_a_sentence_and_can_be_left_again():
    explorer = Explorer(n_users=7)
    assert "the optimum" in explorer.text
    explorer.controls["scheme"].value = "imposed"
    assert "must be even" in explorer.sentence.value
    assert explorer.solution is None
    explorer.controls["n_users"].value = 8
    assert explorer.solution.min_rate_bps > 0


@pytest.mark.skipif(
    not lab.CHROMIUM and not os.environ.get("NOMAVLC_NEED_BROWSER"),
    reason="the browser test needs Chromium, which is not installed",
)
def test_moving_a_slider_in_jupyterlab_changes_the_result(tmp_path):
    for ending in ".py", ".ipynb":  # the .ipynb is the newer file, as after `make studies`
        shutil.copy(NOTEBOOKS / f"explorer{ending}", tmp_path)
    os.utime(tmp_path / "explorer.py", (1e9, 1e9))
    with lab.opened(tmp_path, "explorer.ipynb", tmp_path) as page:
        lab.run_all(page)
        sentence, picture = page.locator(".nomavlc-sentence"), page.locator("img.widget-image")
        expect(sentence).to_contain_text("minimum rate", timeout=120_000)
        picture.evaluate("image => image.decode()")
        controls, box = page.locator(".widget-gridbox").bounding_box(), picture.bounding_box()
        window = page.locator(".jp-WindowedPanel-outer").bounding_box()
        assert box["y"] + box["height"] - controls["y"] <= window["height"]  # one screen
        text, source = sentence.inner_text(), picture.get_attribute("src")
        page.locator(".widget-slider", has_text="Power").locator(".noUi-handle").press("ArrowRight")
        expect(sentence).not_to_have_text(text, timeout=30_000)
        expect(picture).not_to_have_attribute("src", source, timeout=30_000)
        page.get_by_role("button", name="New drop").click()
        expect(sentence).to_contain_text("Drop 1: the minimum rate", timeout=30_000)
