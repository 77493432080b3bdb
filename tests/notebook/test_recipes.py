"""The recipes, `your_algorithm` and the page on experiments. The recipes hold asserts too."""

import re
from pathlib import Path

import numpy as np
import pytest

import nomavlc as nv
from nomavlc.runner.cli import main

ROOT = Path(__file__).parents[2]
STUDIES = ROOT / "notebooks/studies"


def test_the_opening_list_names_every_recipe_in_order():
    opening = (STUDIES / "recipes.py").read_text("utf-8").partition("import ")[0]
    sources = [file.read_text("utf-8") for file in sorted(STUDIES.glob("recipes*.py"))]
    headings = re.findall(r"(?m)^# ## (\d+\. .*)", "".join(sources))
    assert headings
    assert re.findall(r"(?m)^# (\d+\. .*)", opening) == headings


def test_the_labels_of_the_data_set_earn_its_rates():
    data = dict(np.load(ROOT / "data/studies/recipes_learning_optima.npz"))
    scenario = nv.Scenario()
    for drop in range(10):
        gains = data["gains"][drop]
        pairs, shares = [], []
        allocation = np.full((scenario.n_leds, scenario.n_data_subcarriers), -1)
        for user, led in enumerate(data["led_of_user"][drop]):
            partner = data["partner"][drop, user]
            if partner < 0 or gains[led, user] > gains[led, partner]:
                allocation[led, data["is_served"][drop, user]] = len(pairs)
                pairs.append((led, user, partner))
                shares.append((data["share"][drop, user], 1 - data["share"][drop, user]))
        network = nv.Network.from_gains(scenario, gains)
        rebuilt = nv.evaluate(network, pairs, allocation, shares=shares)
        np.testing.assert_allclose(rebuilt.rates_bps, data["rate_bps"][drop], rtol=1e-6)


@pytest.mark.slow
def test_the_genetic_algorithm_spends_a_budget_that_is_no_multiple_of_its_population(tmp_path):
    small = ["-p", "evaluations", "333", "-p", "realizations", "2", "-p", "powers_dbm", "[35, 50]"]
    assert main(["run", "your_algorithm", *small, "--out", str(tmp_path)]) == 0
    executed = (tmp_path / "notebooks/your_algorithm.ipynb").read_text("utf-8")
    assert "scored 333 allocations, and annealing 333." in executed


def test_the_examples_of_the_page_on_experiments_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/experiments.md").read_text("utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    assert "Mbit/s" in Path("changes.tex").read_text("utf-8")
