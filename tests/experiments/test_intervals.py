"""The intervals of `compare` and `summarize`, against SciPy's tests and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nomavlc as nv


def two_methods(old, new, axis="method"):
    drops = range(len(old))
    parts = [
        pd.DataFrame({axis: label, "realization": drops, "min_rate_bps": rates})
        for label, rates in enumerate([old, new])
    ]
    return pd.concat(parts)


def test_the_difference_is_clear_where_the_percentage_is_not():
    old = np.array([0, 0, 0, 0, 0, 0, 0, 2e6])
    new = old + np.array([2e5, 3e5, 2e5, 4e5, 1e5, 3e5, 2e5, 0])
    (row,) = nv.compare(two_methods(old, new), "method", against=0).itertuples()
    low, high = stats.ttest_rel(new, old).confidence_interval()
    assert row.difference - row.difference_margin == pytest.approx(low)
    assert row.difference + row.difference_margin == pytest.approx(high)
    assert low > 0
    assert row.change_percent < row.margin_percent


@pytest.mark.parametrize("lead", [-0.5, 0, 0.2, 3])
def test_the_p_value_is_that_of_the_paired_t_test(lead):
    old, noise = np.random.default_rng(0).normal(size=(2, 12))
    table = two_methods(old, old + noise + lead).sample(frac=1, random_state=0)
    (row,) = nv.compare(table, "method", against=0).itertuples()
    assert row.p_value == pytest.approx(stats.ttest_rel(old + noise + lead, old).pvalue, rel=1e-9)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("old", "new", "p_value"),
    [([1, 2], [1, 2], 1), ([1, 2], [2, 3], 0), ([1], [2], np.nan), ([1], [1], np.nan)],
)
def test_the_p_value_where_the_differences_have_no_spread(old, new, p_value):
    changes = nv.compare(two_methods(old, new), "method", against=0)
    np.testing.assert_equal(changes["p_value"].item(), p_value)


def test_each_sides_outages_are_counted_on_the_drops_that_both_have():
    table = two_methods([0, 0, 0, 1, 0], [0, 2, 2, 2, 0]).iloc[:-1]
    assert list(nv.compare(table, "method", against=0))[-1] == "p_value"
    changes = nv.compare(table.assign(outage=table["min_rate_bps"] == 0), "method", against=0)
    assert changes.iloc[0, -2:].to_dict() == {"outage_share": 0.25, "reference_outage_share": 0.75}


def test_a_reference_of_zero_still_has_a_difference():
    (row,) = nv.compare(two_methods([0, 0], [1, 3]), "method", against=0).itertuples()
    assert np.isnan(row.change_percent)
    assert row.difference == 2


def test_an_axis_named_difference_keeps_its_labels():
    changes = nv.compare(two_methods([1, 2], [5, 7], "difference"), "difference", against=0)
    assert changes["difference"].tolist() == [1]


def failures(count, of):
    return pd.DataFrame({"realization": range(of), "fails": np.arange(of) < count})


@pytest.mark.parametrize(
    ("count", "of", "ends"),
    # Newcombe, Statistics in Medicine 17:857 (1998), the score method of his first table.
    [
        (81, 263, (0.2553, 0.3662)),
        (15, 148, (0.0624, 0.1605)),
        (0, 20, (0, 0.1611)),
        (1, 29, (0.0061, 0.1718)),
    ],
)
@pytest.mark.parametrize("dtype", [bool, "boolean"])
def test_a_share_of_drops_has_the_published_wilson_interval(count, of, ends, dtype):
    table = failures(count, of).astype({"fails": dtype})
    (row,) = nv.summarize(table, of="fails").itertuples()
    assert row.mean == pytest.approx(count / of)
    assert (row.ci_low, row.ci_high) == pytest.approx(ends, abs=5e-5)


def test_each_point_has_its_own_interval_after_a_trip_through_a_file(tmp_path):
    parts = {30: failures(20, of=20), 40: failures(1, of=29)}
    pd.concat(parts, names=["power_dbm"]).reset_index(0).to_csv(tmp_path / "table.csv")
    summary = nv.summarize(pd.read_csv(tmp_path / "table.csv"), of="fails")
    assert summary["ci_low"].tolist() == pytest.approx([1 - 0.1611, 0.0061], abs=5e-5)
    assert summary["ci_high"].tolist() == pytest.approx([1, 0.1718], abs=5e-5)


def share_of_users(fails):
    """The interval for (drops, users) of true and false."""
    drop, user = np.indices(np.shape(fails)).reshape(2, -1)
    table = pd.DataFrame({"realization": drop, "user": user, "fails": np.ravel(fails)})
    (row,) = nv.summarize(table, of="fails").itertuples()
    return row.ci_low, row.ci_high


def test_users_who_all_fare_alike_count_as_one_for_each_drop():
    assert share_of_users(np.zeros((20, 6), bool)) == pytest.approx((0, 0.1611), abs=5e-5)
    one_bad_drop = np.arange(29)[:, None].repeat(6, axis=1) == 0
    assert share_of_users(one_bad_drop) == pytest.approx((0.0061, 0.1718), abs=5e-5)


def test_independent_users_count_almost_each_for_itself():
    fails = np.random.default_rng(0).random((200, 20)) < 0.1
    expected = stats.binomtest(int(fails.sum()), fails.size).proportion_ci(method="wilson")
    assert share_of_users(fails) == pytest.approx(tuple(expected), abs=1e-3)
