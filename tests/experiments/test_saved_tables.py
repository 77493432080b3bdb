"""A sweep's table keeps its summary when it is saved, read back, shuffled, filtered or joined."""

import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from oracles import QUICK

import nomavlc as nv

pytestmark = pytest.mark.filterwarnings("error")
OVER = {"power_dbm": [30, 40]}


def sweep(experiment, over=OVER, **options):
    defaults = {"realizations": 5, "n_users": 4, "progress": False, "n_jobs": 1}
    return nv.sweep(nv.Scenario(), over, experiment=experiment, **defaults | options)


def with_rates(labels, network, seed):
    rows = pd.MultiIndex.from_product(labels.values(), names=list(labels)).to_frame(index=False)
    luck = np.random.default_rng(seed).uniform(1, 2, len(rows))
    return rows.assign(rate=luck * network.snr.mean())


def one_number(network, seed):
    return {"rate": network.snr.mean()}


def each_user(network, seed):
    return (
        nv.solve(network, seed=seed, solver=QUICK).to_frame().rename(columns={"rate_bps": "rate"})
    )


def methods(network, seed):
    rows = with_rates({"method": ["a", "b", "c"]}, network, seed)
    return rows.assign(rank=rows["rate"].rank().astype(int))


def methods_and_budgets(network, seed):
    return with_rates({"method": ["a", "b"], "budget": [100, 200]}, network, seed)


def numbers_alone(network, seed):
    rows = with_rates({"share": [0.1, 0.4], "budget": [100, 200]}, network, seed)
    return rows.assign(is_good=rows["rate"] > rows["rate"].median())


def users_of_methods(network, seed):
    return with_rates({"method": ["a", "b"], "user": range(4)}, network, seed)


# Each experiment, the columns that label its rows, and whether a file may leave that in doubt.
EXPERIMENTS = [
    (one_number, [], False),
    (each_user, [], False),
    (methods, ["method"], True),
    (methods_and_budgets, ["method", "budget"], False),
    (numbers_alone, ["share", "budget"], True),
    (users_of_methods, ["method"], False),
]


def through_csv(table, rng):
    return pd.read_csv(io.StringIO(table.to_csv(index=rng.random() < 0.7)))


def through_excel(table, rng):
    file = io.BytesIO()
    table.to_excel(file)
    return pd.read_excel(file)


def shuffled(table, rng):
    return table.sample(frac=1, random_state=rng)


def without_a_drop(table, rng):
    drops = table["realization"].unique()
    return table[table["realization"] != rng.choice(drops)] if len(drops) > 3 else table


def split_and_joined(table, rng):
    parts = [part for _, part in table.groupby(rng.choice(["power_dbm", "realization"]))]
    return pd.concat(parts[::-1], ignore_index=rng.random() < 0.5)


def renumbered(table, rng):
    return table if "level_0" in table else table.reset_index()


STEPS = [through_csv, through_excel, shuffled, without_a_drop, split_and_joined, renumbered]


def means_by_pandas(table, axes):
    in_drops = table.groupby([*axes, "realization"])["rate"].mean()
    return in_drops.groupby(axes).agg(["mean", "size"]).reset_index()


@pytest.mark.parametrize(("experiment", "labels", "may_be_in_doubt"), EXPERIMENTS)
def test_a_table_keeps_its_summary_or_else_a_warning_names_by(experiment, labels, may_be_in_doubt):
    axes = ["power_dbm", *labels]
    fresh = sweep(experiment)
    for seed in range(15):
        rng = np.random.default_rng(seed)
        table = fresh
        for step in rng.choice(STEPS, 3):
            table = step(table, rng)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            summary = nv.summarize(table, of="rate")
        if caught:
            assert may_be_in_doubt, (seed, str(caught[0].message))
            assert not table.attrs
            assert all("by=" in str(warning.message) for warning in caught)
            summary = nv.summarize(table, of="rate", by=labels)
        assert list(summary)[:-4] == axes
        found = summary.sort_values(axes)[["mean", "realizations"]]
        np.testing.assert_allclose(found, means_by_pandas(table, axes)[["mean", "size"]])


@pytest.mark.parametrize("step", [through_csv, through_excel, renumbered])
def test_pandas_row_numbers_are_no_axis(step):
    table = step(sweep(one_number), np.random.default_rng(0))
    assert table.shape[1] == 4
    assert nv.summarize(table, of="rate")["realizations"].tolist() == [5, 5]


def test_row_numbers_of_another_name_get_a_warning():
    table = pd.read_csv(io.StringIO(sweep(one_number).to_csv(index_label="row")))
    with pytest.warns(UserWarning, match=r"10 of 10 points.*one drop.*'row'.*by="):
        nv.summarize(table, of="rate")


def test_a_recorded_axis_stays_one_whatever_its_name_and_place():
    table = sweep(lambda network, seed, index: {"rate": index}, {"index": [1.4, 1.5]})
    reordered = table[["realization", "rate", "index"]]
    assert nv.summarize(reordered, of="rate")["mean"].tolist() == [1.4, 1.5]


@pytest.mark.parametrize("is_saved", [False, True])
def test_methods_and_budgets_stay_apart_after_a_row_is_dropped(is_saved):
    def two_labels(network, seed):
        rows = pd.DataFrame({"method": list("AABB"), "budget": [1, 2, 1, 2]})
        return rows.assign(rate=[1, 2, 10, np.nan if seed[1] == 1 else 20])

    table = sweep(two_labels, {}).dropna(subset="rate")
    if is_saved:
        table = pd.read_csv(io.StringIO(table.to_csv()))
    assert nv.summarize(table, of="rate")["mean"].tolist() == [1, 2, 10, 20]
    assert nv.compare(table, "method", "A", of="rate")["change_percent"].tolist() == [900, 900]


def test_methods_stay_apart_after_a_filter_that_leaves_one_row_in_each_drop():
    best = sweep(methods, {}, realizations=12).query("rank == 3")
    summary = nv.summarize(best, of="rate").set_index("method")
    assert summary["mean"].to_dict() == pytest.approx(
        best.groupby("method")["rate"].mean().to_dict()
    )


def test_rows_that_are_numbered_like_users_under_another_name_get_a_question():
    table = sweep(lambda network, seed: with_rates({"receiver": range(4)}, network, seed), {})
    with pytest.warns(UserWarning, match=r"by=\['receiver'\], or name the column 'user'"):
        assert len(nv.summarize(table, of="rate")) == 4
    assert len(nv.summarize(table, of="rate", by=["receiver"])) == 4
    assert len(nv.summarize(table.rename(columns={"receiver": "user"}), of="rate")) == 1


def test_a_rank_does_not_pass_for_two_labels_whose_rows_were_sorted():
    def ranked(network, seed):
        return methods_and_budgets(network, seed).sort_values("rate").assign(rank=[4, 3, 2, 1])

    with pytest.warns(UserWarning, match="by="):
        nv.summarize(sweep(ranked), of="rate")
    assert len(nv.summarize(sweep(ranked), of="rate", by=["method", "budget"])) == 8


def with_error(errors, factor, method):
    def measure(network, seed, error):
        return {"rate": factor * (1 + error) * network.snr.mean()}

    return sweep(measure, {"error": errors}).assign(method=method)


def test_a_value_from_arange_is_the_same_point_as_that_value_typed():
    typed = [0, 0.1, 0.2, 0.3, 0.4]
    old = with_error(np.arange(0, 0.45, 0.1), 1, "old")
    changes = nv.compare(pd.concat([old, with_error(typed, 2, "new")]), "method", "old", of="rate")
    assert changes["error"].tolist() == typed
    assert changes["change_percent"].tolist() == pytest.approx([100] * 5)
    assert len(nv.compare(old, "error", against=0.3, of="rate")) == 4


def test_tiny_values_are_not_taken_for_one():
    table = with_error([0, 1e-21, 1e-19, 1.0000001e-19], 1, "old")
    assert len(nv.summarize(table, of="rate")) == 4


def test_a_point_without_a_reference_is_named():
    table = pd.concat([with_error([0.1], 1, "old"), with_error([0.1, 0.7], 2, "new")])
    with pytest.warns(UserWarning, match=r"\[\{'error': 0.7, 'method': 'new'\}\]"):
        assert len(nv.compare(table, "method", "old", of="rate")) == 1


@pytest.mark.parametrize("values", [(np.inf, 1), (np.nan, -np.inf)])
def test_the_advice_for_an_infinite_value_works(values):
    table = pd.DataFrame({"realization": range(4), "rate": [*values, 1, 1]})
    with pytest.raises(ValueError, match="realization 0 has") as error:
        nv.summarize(table, of="rate")
    advice = re.search("as with (.*) to leave", str(error.value))[1]
    assert nv.summarize(eval(advice), of="rate")["mean"].item() == 1


@pytest.mark.parametrize("label", ["ab", [1, 2]])
def test_users_who_stand_still_are_not_split_by_their_roles(label):
    def twice(network, seed):
        return pd.concat([each_user(network, 0).assign(method=each) for each in label])

    table = sweep(twice, {}, users=nv.drop_users(nv.Scenario(), 8, 1), n_users=8)
    joined = pd.concat(part for _, part in table.groupby("method"))
    joined.attrs = {}
    for each in table, joined:
        assert nv.summarize(each, of="rate")["method"].tolist() == list(label)


def test_joined_sweeps_keep_all_their_labels():
    table = sweep(one_number)
    joined = pd.concat([table.assign(room="x", error=0.1), table.assign(room="y", error=0.2)])
    assert list(nv.summarize(joined, of="rate"))[:3] == ["power_dbm", "room", "error"]


def test_labelled_parts_that_share_no_drop_get_a_question():
    table = sweep(one_number, realizations=6)
    joined = table.assign(room=np.where(table["realization"] < 3, "a", "b"))
    with pytest.warns(UserWarning, match=r"differ in \['room'\].*by="):
        nv.summarize(joined, of="rate")
    assert nv.summarize(joined, of="rate", by=["room"])["realizations"].tolist() == [3] * 4


def test_so_does_a_label_of_numbers_that_no_saved_drop_has_in_full():
    def shares(network, seed):
        return with_rates({"share": [0.1, 0.2, 0.3]}, network, seed)

    table = sweep(shares, {}, realizations=6).query("share * 10 // 1 != realization % 3 + 1")
    assert len(nv.summarize(table, of="rate")) == 3
    with pytest.warns(UserWarning, match=r"differ in \['share'\].*by="):
        nv.summarize(pd.read_csv(io.StringIO(table.to_csv(index=False))), of="rate")
