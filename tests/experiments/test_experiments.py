"""`sweep(experiment=...)`, and the summaries of its tables."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from oracles import QUICK, drop, link_rates_bps
from pandas.testing import assert_frame_equal
from scipy import stats

import nomavlc as nv


def sweep(experiment, over=None, **options):
    defaults = {"realizations": 5, "n_users": 6, "progress": False}
    return nv.sweep(nv.Scenario(), over, experiment=experiment, **defaults | options)


def lowest(network, seed, **options):
    solution = nv.solve(network, seed=seed, solver=QUICK, **options)
    return {
        "min_rate_bps": solution.min_rate_bps,
        "sum_rate_bps": solution.sum_rate_bps,
        "outage": solution.outage,
    }


def each_user(network, seed):
    return nv.solve(network, seed=seed, solver=QUICK).to_frame()


def test_an_experiment_that_solves_gives_the_plain_sweep():
    over = {"power_dbm": [30, 45], "scheme": ["imposed", "not-imposed"]}
    room = {"orientation": "sitting", "blockers": 2, "seed": 3}
    assert_frame_equal(
        sweep(lowest, over, **room), sweep(None, over, solver=QUICK, **room), check_exact=True
    )


def test_it_gets_the_drop_its_seed_and_just_the_names_that_are_not_the_rooms():
    def echo(network, seed, scale, offset=0, **others):
        assert others == {"settings": {"a": 1}}
        return {"gain": scale * network.gains.sum() + offset, "drop": seed[1], "base": seed[0]}

    table = sweep(echo, {"scale": [1, 2], "fov_deg": [50]}, offset=7, settings={"a": 1}, seed=4)
    assert list(table) == ["scale", "fov_deg", "realization", "gain", "drop", "base"]
    for row in table.itertuples():
        gains = drop(6, (4, row.realization), fov_deg=50).gains
        assert (row.gain, row.drop, row.base) == (row.scale * gains.sum() + 7, row.realization, 4)


def test_rows_of_a_frame_keep_their_order_and_types_on_any_threads_and_from_the_cache(tmp_path):
    calls = []

    def counted(network, seed):
        calls.append(seed)
        return each_user(network, seed)

    over = {"power_dbm": [30, 45]}
    table = sweep(counted, over, realizations=60, n_jobs=1)
    one_drop = table.query("power_dbm == 45 and realization == 3").iloc[:, 2:]
    expected = each_user(drop(6, (0, 3), power_dbm=45), (0, 3))
    assert_frame_equal(one_drop.reset_index(drop=True), expected, check_exact=True)

    cached = {"cache": tmp_path, "cache_key": "v1"}
    calls.clear()  # what a function holds is part of its key
    sweep(counted, over, realizations=50, n_jobs=3, **cached)
    calls.clear()
    assert_frame_equal(sweep(counted, over, realizations=60, **cached), table, check_exact=True)
    assert sorted(set(calls)) == [(0, realization) for realization in range(50, 60)]


def test_the_cache_needs_a_key_and_tells_options_and_functions_apart(tmp_path):
    def scaled(network, seed, factor):
        return {"value": float(np.sum(factor))}

    def negated(network, seed, factor):
        return {"value": -float(np.sum(factor))}

    sweep(scaled, factor=1, cache=tmp_path)
    assert not list(tmp_path.iterdir())
    for factor in 1, 2, np.array([1, 2]), pd.Series([4]), pd.Series([5]):
        for experiment, sign in (scaled, 1), (negated, -1):
            table = sweep(experiment, factor=factor, cache=tmp_path, cache_key="v1")
            assert (table["value"] == sign * np.sum(factor)).all()


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (None, "dict of numbers.*got NoneType"),
        (3.0, "dict of numbers.*got float"),
        ({}, "needs columns"),
        ({"rates": np.ones(3)}, "'rates' is array.*not one real number"),
        ({"rate": 1j}, "'rate' is 1j"),
        ({0: 1.0}, "names are text"),
        (pd.DataFrame({"rate": [[1, 2]]}), r"'rate' is \[1, 2\]"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), r"differ, got \['a', 'a'\]"),
    ],
)
def test_a_bad_result_is_named_with_its_drop(returned, message):
    def faulty(network, seed):
        return returned if seed[1] == 2 and network.scenario.power_dbm == 40 else {"rate": 1.0}

    with pytest.raises((TypeError, ValueError), match=f"faulty.*realization 2.*{message}") as error:
        sweep(faulty, {"power_dbm": [30, 40]})
    assert error.value.__notes__ == ["In realization 2, power_dbm=40"]


@pytest.mark.parametrize(
    ("experiment", "over", "message"),
    [
        (lambda network, seed: {"b" if seed[1] else "a": 1}, {}, r"\['b'\] in realization 1.*'a'"),
        (lambda network, seed, x: {"x": x}, {"x": [1]}, "column 'x', but the sweep makes"),
        (lambda network, seed, error: {}, {"eror": [1]}, "'eror'.*mean 'error'"),
        (lambda network, seed: {}, {"power_db": [1]}, "'power_db'.*mean 'power_dbm'"),
        (lambda network, seed, **rest: {}, {"power_db": [1]}, "'power_db' looks misspelt"),
        (lambda network, seed, fov_deg=9: {}, {"fov_deg": [50]}, "fov_deg describes the room"),
        (lambda network, seed, error: {}, {}, "missing a required argument: 'error'"),
        (lambda network: {}, {}, r"called as f\(network, seed"),
        (lambda network, seed, **rest: {}, {"seed": [1]}, "'seed' cannot be swept"),
        (lambda network, seed, gap: {}, {"gap": [1]}, "'gap' cannot be swept"),
        (lambda network, seed, mean: {}, {"mean": [1]}, "'mean' cannot be swept"),
        (lowest, {"schme": ["imposed"]}, "'schme'(?s:.*)realization 0"),
        ("annealing", {}, "experiment must be a function"),
    ],
)
def test_wrong_names_are_refused(experiment, over, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sweep(experiment, over, n_jobs=1)


def test_an_experiment_can_be_timed_and_has_no_other_extra():
    assert list(sweep(lowest, extra=["seconds"]))[-1] == "seconds"
    with pytest.raises(ValueError, match="extra must be one of 'seconds'"):
        sweep(lowest, extra=["jain_index"])


@pytest.mark.slow
def test_memory_grows_only_with_the_table():
    def peak_and_size(realizations):
        tracemalloc.start()
        table = sweep(lambda network, seed: rows, realizations=realizations, n_jobs=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return np.array([peak, table.memory_usage().sum()])

    rows = pd.DataFrame(np.random.default_rng(0).random((20, 4)), columns=list("abcd"))
    more_peak, more_table = peak_and_size(1_500) - peak_and_size(700)
    assert more_peak < 6 * more_table  # finding the labels takes about 4


def test_users_are_averaged_within_a_drop_so_that_the_interval_is_over_drops():
    table = sweep(each_user, {"power_dbm": [30, 45]})
    means = table.query("power_dbm == 45").groupby("realization")["rate_bps"].mean()
    expected = [means.mean(), *stats.ttest_1samp(means, 0).confidence_interval(), 5]
    for variant in table, table.sample(frac=1, random_state=0):
        summary = nv.summarize(variant, of="rate_bps").set_index("power_dbm")
        assert summary.drop(columns="measure").loc[45].tolist() == pytest.approx(expected)
    assert len(nv.summarize(table, of="rate_bps", by=["user"])) == 12
    assert set(nv.summarize(table, of="rate_bps", by=["role"])["role"]) == set(table["role"])
    with pytest.raises(ValueError, match="more than once"):
        nv.summarize(pd.concat([table, table]), of="rate_bps")


def test_compare_averages_the_users_of_a_drop_too():
    table = sweep(each_user, {"power_dbm": [30, 45]})
    low, high = table.groupby("power_dbm")["rate_bps"].mean()
    joined = pd.concat(
        part.drop(columns="power_dbm").assign(room=dbm) for dbm, part in table.groupby("power_dbm")
    )
    for variant, column in (
        (table, "power_dbm"),
        (joined, "room"),
    ):
        changes = nv.compare(variant, column, 30, of="rate_bps")
        assert changes["change_percent"].tolist() == pytest.approx([100 * (high / low - 1)])
    assert len(nv.compare(table, "power_dbm", 30, of="rate_bps", by=["user"])) == 6


@pytest.mark.parametrize("per_user", [False, True])
def test_methods_that_an_experiment_returns_together_are_never_pooled(per_user):
    def two_methods(network, seed):
        rows = pd.DataFrame({"method": ["a", "b"], "gain": [1 + seed[1], 2 + 2 * seed[1]]})
        return rows.merge(pd.DataFrame({"user": [0, 1]}), "cross") if per_user else rows

    table = sweep(two_methods)
    summary = nv.summarize(table, of="gain")
    assert summary[["method", "mean"]].to_numpy().tolist() == [["a", 3], ["b", 6]]
    assert nv.compare(table, "method", "a", of="gain")["change_percent"].tolist() == [100]


def test_methods_are_not_pooled_if_their_rows_were_sorted_or_some_dropped():
    def ranked(network, seed, factor):
        rates = [factor * [1.0, 12, 2, 3, 4][seed[1]], np.nan if seed[1] == 3 else 9]
        return pd.DataFrame({"method": ["mine", "theirs"], "r": rates}).sort_values("r")

    table = sweep(ranked, {"factor": [1, 2]}).dropna(subset="r")
    changes = nv.compare(table, "factor", 1, of="r").set_index("method")["change_percent"]
    assert changes.to_dict() == {"mine": 100, "theirs": 0}
    assert sorted(nv.summarize(table, of="r")["mean"]) == pytest.approx([4.4, 8.8, 9, 9])


@pytest.mark.parametrize("per_user", [False, True])
def test_methods_are_not_split_by_a_result_such_as_which_was_best(per_user):
    def contest(network, seed):
        rows = pd.DataFrame({"method": ["a", "b"], "r": [seed[1], 2.5]})
        rows["is_best"] = rows["r"] == rows["r"].max()
        return rows.merge(pd.DataFrame({"user": [0, 1]}), "cross") if per_user else rows

    table = sweep(contest)
    assert nv.summarize(table, of="r")["mean"].tolist() == [2, 2.5]
    reordered = table.sort_values(["realization", "r"])
    assert sorted(nv.summarize(reordered, of="r")["mean"]) == [2, 2.5]


def test_each_users_rate_under_two_methods_is_summarised_by_method_and_by_role():
    def both(network, seed):
        methods = {"noma": {"scheme": "imposed"}, "ofdma": {"pairing": "none"}}
        frames = [
            nv.solve(network, seed=seed, solver=QUICK, **options).to_frame().assign(method=name)
            for name, options in methods.items()
        ]
        return pd.concat(frames)

    table = sweep(both)
    for by in [], ["role"]:
        expected = table.groupby([*by, "method"])["rate_bps"].mean()
        summary = nv.summarize(table, of="rate_bps", by=by).set_index([*by, "method"])
        assert summary["mean_bps"].to_dict() == pytest.approx(expected.to_dict())


def test_labels_in_an_unnamed_index_are_not_lost_in_silence():
    with pytest.raises(ValueError, match="index has labels but no name"):
        sweep(lambda network, seed: pd.DataFrame({"r": [1.0, 9.0]}, index=["mine", "theirs"]))
    labelled_twice = pd.DataFrame({"method": ["a", "b"], "r": [1.0, 9.0]}, index=["a", "b"])
    assert len(sweep(lambda network, seed: labelled_twice)) == 10


def test_a_missing_value_is_refused_with_its_drop_and_a_remedy_that_works():
    table = sweep(lambda network, seed: {"y": np.nan if seed[1] == 3 else seed[1]})
    with pytest.raises(ValueError, match="realization 3 has nan"):
        nv.summarize(table, of="y")
    assert nv.summarize(table.dropna(subset="y"), of="y")["mean"].item() == (0 + 1 + 2 + 4) / 4


def test_an_experiments_measure_can_be_plotted():
    table = sweep(lambda network, seed, x: {"y": x * seed[1]}, {"x": [1, 2]})
    assert nv.plot_sweep(table, "x", of="y").axes[0].lines[0].get_ydata().tolist() == [2, 4]


def test_a_rate_of_ones_own_is_labelled_with_the_unit_that_it_is_drawn_in():
    table = sweep(lambda network, seed, x: {"ceiling_bps": x * 1e6}, {"x": [1, 2]})
    axes = nv.plot_sweep(table, "x", of="ceiling_bps").axes[0]
    assert axes.lines[0].get_ydata().tolist() == [1, 2]
    assert axes.get_ylabel() == "ceiling (Mbit/s)"


def test_the_paired_interval_covers_the_true_change_95_times_in_100():
    rng = np.random.default_rng(0)
    n_points, n_drops = 1_000, 30
    luck = rng.uniform(1, 3, (n_points, n_drops))
    rates = {"old": luck, "new": 1.1 * luck + rng.normal(0, 0.1, luck.shape)}
    index = pd.MultiIndex.from_product(
        [range(n_points), range(n_drops)], names=["x", "realization"]
    )
    parts = {name: pd.DataFrame({"rate": each.ravel()}, index) for name, each in rates.items()}
    table = pd.concat(parts, names=["method"]).reset_index()
    found = nv.compare(table, "method", "old", of="rate")
    expected = 100 * (rates["new"].mean(axis=1) / luck.mean(axis=1) - 1)
    np.testing.assert_allclose(found["change_percent"], expected)
    is_covered = (found["change_percent"] - 10).abs() < found["margin_percent"]
    assert is_covered.mean() == pytest.approx(0.95, abs=0.02)


def test_a_rise_is_positive_below_zero_too_and_a_wrong_reference_is_refused():
    table = pd.DataFrame({"method": ["a", "b"], "realization": 0, "value": [-2.0, -1.0]})
    assert nv.compare(table, "method", "a", of="value")["change_percent"].tolist() == [50]
    with pytest.raises(ValueError, match=r"against must be one of.*\['a', 'b'\]; got 'c'"):
        nv.compare(table, "method", "c", of="value")
    with pytest.raises(ValueError, match="Did you mean 'method'"):
        nv.compare(table, "metod", "a", of="value")


def test_rescoring_keeps_every_choice_even_if_the_strong_user_has_become_the_weaker():
    truth = drop(12)
    noise = np.random.default_rng(0).lognormal(0, 0.5, truth.gains.shape)
    chosen = nv.solve(nv.Network.from_gains(truth.scenario, truth.gains * noise), solver=QUICK)
    with pytest.raises(ValueError, match="higher gain"):
        nv.evaluate(truth, chosen.pairs, chosen.allocation)
    expected_bps = link_rates_bps(truth, chosen.pairs, chosen.allocation, chosen.shares)
    np.testing.assert_allclose(nv.rescore(chosen, truth).rates_bps, expected_bps, rtol=1e-9)
    with pytest.raises(ValueError, match=r"solution has \(L, N, K\)"):
        nv.rescore(chosen, drop(10))


def test_an_outage_from_wrong_knowledge_has_a_note():
    def network(gains):
        return nv.Network.from_gains(nv.Scenario(led_positions_m=[(1, 1), (4, 4)]), gains)

    truth = network([[8e-6, 0], [1e-6, 8e-6]])
    missed_user = [[8e-6, 0], [1e-6, 0]]
    wrong_led = [[8e-6, 4e-6], [1e-6, 0]]
    for estimate in missed_user, wrong_led:
        earned = nv.rescore(nv.solve(network(estimate), solver=QUICK), truth)
        assert earned.rates_bps[1] == 0
        (note,) = earned.notes
        assert note.startswith("Outage: nothing reaches user 1,")


def test_a_bad_last_point_fails_before_the_long_work():
    seeds = []

    def inverse(network, seed, budget):
        seeds.append(seed)
        return {"rate": 1 / budget}

    with pytest.raises(ZeroDivisionError):
        sweep(inverse, {"budget": [2, 1, 0]}, realizations=500, n_jobs=1)
    assert len(seeds) == 3
