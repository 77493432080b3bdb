"""The study of readings: its committed tables, and the rules that sum them up."""

import itertools
import re
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from oracles import TWO_LEDS, drop

import nomavlc as nv
from nomavlc.replication import readings, study, trials
from nomavlc.replication.choices import CHOICES, CROSSED, Reading, all_readings

ROOT = Path(__file__).parents[2]
TABLE = readings.completed(pd.read_csv(ROOT / "data/studies/readings.csv"))
RESULTS = readings.own_results(TABLE)


def test_four_choices_are_crossed_and_every_other_is_tried():
    stored = {name: readings.reading_in(rows.iloc[0]) for name, rows in TABLE.groupby("reading")}
    assert stored == all_readings()
    assert len(TABLE.drop_duplicates(CROSSED)) == 16
    assert (RESULTS[list(CHOICES)].nunique() == 2).all()


def test_a_result_that_a_choice_cannot_affect_is_counted_once():
    counts = RESULTS.groupby("claim").size()
    assert counts["D-NLUPA takes O(LN log N) steps"] == 1
    assert counts[counts.index.str.contains("17 of 100")].item() == 2


def test_equal_gaps_are_equal_to_the_walls_too():
    room = Reading(led_layout="equal gaps").room(nv.Scenario(n_leds=9))
    np.testing.assert_allclose(np.unique(room.leds_m[:, :2]), [1.25, 2.5, 3.75])


def test_a_parameter_that_contradicts_the_reading_is_refused():
    assert Reading().room(nv.Scenario(receiver_height_m=0.5)).receiver_height_m == 0.5
    with pytest.raises(ValueError, match="receiver_height_m=0.85, but 0.5 was given"):
        Reading(receiver_height_m=0.85).room(nv.Scenario(receiver_height_m=0.5))
    with pytest.raises(ValueError, match="Did you mean 'closest'"):
        readings.named("closet")


@pytest.mark.parametrize("search", ["annealing", "tabu"])
@pytest.mark.parametrize(("idling", "has_idle_cell"), [("allowed", True), ("never", False)])
def test_subcarriers_are_idle_only_under_the_reading_that_allows_it(search, idling, has_idle_cell):
    # Each LED has one user, and at this power taking turns is far better than interfering.
    users_m = [(2.3, 2.3), (2.3, 2.7), (2.7, 2.3), (2.7, 2.7)]
    network = nv.Network.from_positions(nv.Scenario(power_dbm=55), users_m)
    solver = getattr(Reading(idle_subcarriers=idling), search)()
    assert (nv.solve(network, solver=solver).allocation < 0).any() == has_idle_cell


def test_equation_27_as_printed_is_our_objective_with_c_0_plus_a_constant():
    def as_printed(rates):
        spread = (rates.max() - rates.min()) / rates.max()
        return rates.min() - 1e5 * (rates == 0).mean() - 10 * (spread - 0.5)

    network = drop(8)
    theirs = nv.solve(network, solver=nv.Annealing(500, objective=as_printed), trace=True)
    ours = nv.solve(network, solver=Reading(small_spread="rewarded").annealing(500), trace=True)
    np.testing.assert_allclose(ours.trace["objective"] + 5, theirs.trace["objective"], atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_without_idling_is_that_of_brute_force(seed):
    network = drop(7, seed, led_positions_m=TWO_LEDS, n_subcarriers=10)
    found = nv.solve(network, solver=trials.best_without_idling)
    own_pairs = [np.flatnonzero(found.pairs[:, 0] == led) for led in range(2)]
    rows = [itertools.combinations_with_replacement(pairs, 4) for pairs in own_pairs]
    rates_bps = [
        nv.evaluate(network, found.pairs, x).min_rate_bps for x in itertools.product(*rows)
    ]
    assert found.min_rate_bps == pytest.approx(max(rates_bps))


# data/readings_sample.csv has the study's tests on a few drops.
SAMPLE = pd.read_csv(ROOT / "data/studies/readings_sample.csv", dtype={"figure": str})


@pytest.mark.slow
def test_a_sample_of_every_claim_and_every_choice_is_what_the_code_computes(tmp_path):
    assert set(SAMPLE["claim"]) == set(TABLE["claim"])
    assert set(SAMPLE["choice"]) == set(CHOICES) | {"none"}
    pd.testing.assert_frame_equal(
        study.sample(cache=tmp_path), SAMPLE, atol=0.011, check_dtype=False
    )


@pytest.mark.slow
def test_one_whole_result_is_what_the_code_computes():
    stored = RESULTS.query("reading == 'R13' and claim == 'The rate falls as the ceiling rises'")
    test = next(test for test in study.TESTS if test.figure == "10")
    found = study.result_of(test, all_readings()["R13"])
    assert found == pytest.approx(stored[list(found)].iloc[0].to_dict(), abs=0.011)


def test_the_committed_closest_figures_are_for_the_closest_reading():
    closest = readings.named("closest")
    options = {"binding": closest.binding, "solver": closest.annealing(), "scheme": "imposed"}
    found = nv.summarize(nv.sweep(closest.room(), power_dbm=45, **options))
    stored = pd.read_csv(ROOT / "data/closest/fig09_power.csv")
    point = stored.query("power_dbm == 45 and n_subcarriers == 16 and scheme == 'imposed'")
    assert found["mean_bps"].item() == pytest.approx(point["mean_bps"].item())


def test_the_overall_verdicts_follow_from_the_readings():
    stored = pd.read_csv(ROOT / "data/studies/verdicts.csv").fillna("")
    pd.testing.assert_frame_equal(readings.overall_verdicts(TABLE), stored, check_dtype=False)


def test_the_summary_in_the_readme_and_the_report_is_what_the_study_found():
    overall = readings.overall_verdicts(TABLE).set_index("claim")
    unsupporting = overall["readings"] - overall["supporting"]
    trends = unsupporting.filter(regex="The rate falls|tends to lower|Below 45 dBm")
    assert trends.tolist() == [0] * 6
    assert unsupporting["From 45 dBm, K = 32 beats K = 16"] == 1
    closer = RESULTS.query("claim.str.contains('nine LEDs') and verdict == 'holds'")
    assert closer["effect"].round().tolist() == [-3]
    assert TABLE["reading"].nunique() == 26


def test_each_verdict_of_the_report_opens_with_what_the_study_found():
    report = (ROOT / "docs/report.md").read_text("utf-8")
    written = re.findall(r"(?m)^\| .*?: (.*) \| \[\*\*(.*)\.\*\*\]", report)
    found = []
    for row in readings.overall_verdicts(TABLE).itertuples():
        opening = {"holds": "Reproduced", "cannot be judged": "Cannot be checked"}.get(row.verdict)
        if row.verdict == "depends" and row.supporting == 1:
            opening = "Reproduced under one reading only"
        elif row.verdict == "depends" and row.supporting == row.readings - 1:
            opening = "Reproduced under all readings but one"
        found.append((row.claim, opening))
    assert written == found


@pytest.mark.parametrize(
    ("claim", "rows", "condition"),
    [
        ("similar rates", "verdict == 'fails'", "subcarriers == 'any of K'"),
        ("similar rates", "exceptions != ''", "exceptions.str.startswith('N = 40')"),
        ("good solution", "verdict == 'fails'", "small_spread == 'rewarded'"),
        ("17 of 100", "verdict == 'holds'", "binding_draw == 'independent'"),
        ("tends to lower", "exceptions != ''", "binding == 'optimal'"),
        ("K = 32 is below", "exceptions != ''", "idle_subcarriers == 'never'"),
        ("nine LEDs", "verdict == 'holds'", "reading == 'R13'"),
        ("semi-angle widens", "exceptions != ''", "~exceptions.str.contains('not-imposed')"),
        ("Below 45", "exceptions != ''", "idle_subcarriers == 'never'"),
        ("From 45", "verdict == 'fails'", "subcarriers == 'any of K'"),
        ("K = 32 draw together", "verdict == 'fails'", "closeness == 'ratio'"),
    ],
)
def test_the_conditions_that_the_verdicts_name_are_those_of_the_study(claim, rows, condition):
    results = RESULTS[RESULTS["claim"].str.contains(claim)].query(rows)
    assert len(results.query(condition)) == len(results) > 0


def invented(verdict_of):
    """A study of one claim, whose effect is −20 where it holds and 5 elsewhere."""
    rows = []
    for name, reading in all_readings().items():
        verdict = verdict_of(reading)
        result = {"figure": 6, "claim": "It falls", "verdict": verdict, "holds_over": ""}
        result |= {"effect": -20 if verdict == "holds" else 5, "measure": "it moves {:+.0f}% then"}
        rows.append({"reading": name, **asdict(reading), **result})
    return pd.DataFrame(rows)


@pytest.mark.parametrize(
    ("verdict_of", "sentence"),
    [
        (lambda _: "holds", "Reproduced: it moves -20% then."),
        (lambda _: "no effect", "Not reproduced: it moves +5% then."),
        (
            lambda reading: "holds" if reading.idle_subcarriers == "never" else "fails",
            "Reproduced if no subcarrier is left unused: it moves -20% then. "
            "Otherwise it is not: it moves +5% then.",
        ),
        (
            lambda reading: "inconclusive" if reading.spread_limit == 1 else "holds",
            "Reproduced if C in Eq. (26) is 0.5: it moves -20% then. "
            "Otherwise it is not: it moves +5% then.",
        ),
    ],
)
def test_a_claim_is_reproduced_only_if_every_reading_supports_it(verdict_of, sentence):
    assert readings.overall_verdicts(invented(verdict_of))["sentence"].item() == sentence


def test_the_closest_reading_is_the_one_that_supports_the_most():
    best = Reading(binding="optimal", receiver_height_m=0.85)
    table = invented(lambda reading: "holds" if reading == best else "fails")
    assert readings.reading_in(readings.fit(table).iloc[0]) == best
    assert readings.best_condition(readings.completed(table)).keys() >= best.departures.keys()


def test_the_stored_count_of_drops_is_the_one_that_a_share_was_taken_of():
    (test,) = [each for each in study.TESTS if each.drops_factor > 1]
    result = study.result_of(test, Reading())
    assert result["drops"] == 2_000
    stored = TABLE.query("reading == 'R01'").set_index("claim")
    assert stored.loc[result["claim"], ["effect", "drops"]].tolist() == [result["effect"], 2_000]


@pytest.mark.parametrize(("decided_from", "drops"), [(100, 100), (400, 400), (9_999, 800)])
def test_a_claim_gets_more_drops_until_it_is_decided(decided_from, drops):
    def judge(trials):
        if trials.drops < decided_from:
            return study.v.untested("")
        return study.v.checked("", True, "")

    assert study.result_of(study.Test("6", set(), judge), Reading())["drops"] == drops


def test_the_notebook_opens_the_tables_of_the_second_release(tmp_path, monkeypatch):
    folder = ROOT / "tests/released/second"
    source = (ROOT / "notebooks/studies/readings.py").read_text("utf-8")
    for name, file in {"readings_file": "readings", "sizes_file": "readings_sizes"}.items():
        source = source.replace(f"{name} = None", f"{name} = {str(folder / f'{file}.csv.gz')!r}")
    monkeypatch.setenv("NOMAVLC_OUT", str(tmp_path))
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)  # which takes most of the time
    found = {}
    exec(source, found)
    assert (len(found["overall"]), found["overall"]["readings"].sum()) == (17, len(found["table"]))
    assert "The closest, R15," in readings.best_fit(found["table"])
    assert len(found["sizes"]) == 6
