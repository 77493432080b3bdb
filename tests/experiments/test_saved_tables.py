"""A sweep's table keeps its summary when it is saved, read back, shuffled, filtered or joined."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracles import QUICK

import nomavlc as nv

pytestmark = pytest.mark.filterwarnings("error", "ignore:the search had too few")
RNG = np.random.default_rng(0)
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


def users_of_budgets(network, seed):
    solutions = {budget: nv.solve(network, solver=nv.Annealing(budget)) for budget in (20, 200)}
    frames = [each.to_frame().assign(budget=budget) for budget, each in solutions.items()]
    return pd.concat(frames).rename(columns={"rate_bps": "rate"})


def label_last_and_unsorted(network, seed):
    rows = with_rates({"share": [0.1, 0.2, np.nan]}, network, seed).sort_values("rate")
    return rows[["rate", "share"]].head(2 if seed[1] == 1 else 3)


def true_and_false(network, seed):
    rows = with_rates({"mirrors": [False, True]}, network, seed)
    return rows.assign(is_best=rows["rate"] == rows["rate"].max())[["is_best", "rate", "mirrors"]]


# Each experiment, and the columns that label its rows.
EXPERIMENTS = [
    (one_number, []),
    (each_user, []),
    (methods, ["method"]),
    (methods_and_budgets, ["method", "budget"]),
    (numbers_alone, ["share", "budget"]),
    (users_of_methods, ["method"]),
    (users_of_budgets, ["budget"]),
    (label_last_and_unsorted, ["share"]),
    (true_and_false, ["mirrors"]),
]


def through_csv(table, rng):
    return pd.read_csv(io.StringIO(table.to_csv(index=rng.random() < 0.7)))


def through_excel(table, rng):
    file = io.BytesIO()
    table.to_excel(file)
    return pd.read_excel(file, engine="openpyxl")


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


def best_of_each_drop(table, rng):
    return table.sort_values("rate").groupby(["power_dbm", "realization"]).tail(1)


def grown_from_nothing(table, rng):
    return pd.concat([pd.DataFrame(columns=table.columns), table.astype(object)])


def nullable(table, rng):
    return table.convert_dtypes()


def categorical(table, rng):
    return table.astype({"power_dbm": "category"})


STEPS = [through_csv, through_excel, shuffled, without_a_drop, split_and_joined, renumbered]
STEPS += [best_of_each_drop, grown_from_nothing, nullable, categorical]


def means_by_pandas(table, axes):
    options = {"dropna": False, "observed": True}
    in_drops = table.astype({"rate": float}).groupby([*axes, "realization"], **options)["rate"]
    return in_drops.mean().groupby(axes, **options).agg(["mean", "size"]).reset_index()


@pytest.mark.filterwarnings("ignore::FutureWarning")  # pandas 2 on joining an empty frame
@pytest.mark.parametrize(("experiment", "labels"), EXPERIMENTS)
def test_a_table_keeps_its_labels_and_its_means(experiment, labels):
    axes = ["power_dbm", *labels]
    fresh = sweep(experiment)
    assert list(fresh)[: len(axes) + 1] == [*axes, "realization"]
    for seed in range(12):
        rng = np.random.default_rng(seed)
        table = fresh
        for step in rng.choice(STEPS, 3):
            table = step(table, rng)
        summary = nv.summarize(table, of="rate")
        assert list(summary) == [*axes, "mean", "ci_low", "ci_high", "realizations", "measure"]
        found = summary.sort_values(axes)[["mean", "realizations"]]
        np.testing.assert_allclose(found, means_by_pandas(table, axes)[["mean", "size"]])


@pytest.mark.parametrize(("experiment", "labels"), EXPERIMENTS)
def test_sweeps_that_were_joined_without_a_label_are_refused(experiment, labels):
    parts = [sweep(experiment, {}, power_dbm=30), sweep(experiment, {}, power_dbm=50, seed=1)]
    joined = pd.concat(parts)
    for table in joined, joined.sort_values("realization"), through_csv(joined, RNG):
        with pytest.raises(ValueError, match="more than once"):
            nv.summarize(table, of="rate")
    expected = pd.concat(nv.summarize(part, of="rate") for part in parts)["mean"].tolist()
    for name, values in {"power_dbm": (30, 50), "seed": (0, 1), "room": ("a", None)}.items():
        joined = pd.concat(p.assign(**{name: v}) for p, v in zip(parts, values, strict=True))
        assert nv.summarize(joined, of="rate")["mean"].tolist() == pytest.approx(expected)


def test_results_that_are_the_same_in_every_drop_do_not_label_joined_sweeps():
    def two_budgets(network, seed):
        power_dbm = network.scenario.power_dbm
        return pd.DataFrame({"budget": [1, 2], "rate": [power_dbm, 2 * power_dbm], "cost": [3, 4]})

    parts = [sweep(two_budgets, {}, power_dbm=power_dbm) for power_dbm in (30, 50)]
    assert nv.summarize(parts[0], of="rate")["mean"].tolist() == [30, 60]
    with pytest.raises(ValueError, match="more than once"):
        nv.summarize(pd.concat(parts), of="cost")


def test_a_sweep_of_whole_drops_is_not_averaged_as_one_more_user():
    with pytest.raises(ValueError, match="more than once"):
        nv.summarize(pd.concat([sweep(each_user), sweep(one_number)]), of="rate")


def test_a_label_of_numbers_after_the_results_is_asked_for():
    table = sweep(one_number, {})
    joined = pd.concat([table.assign(error=0.1), table.assign(error=0.2, rate=7.0)])
    with pytest.raises(ValueError, match="by="):
        nv.summarize(joined, of="rate")
    assert nv.summarize(joined, of="rate", by=["error"])["mean"][1] == 7


def test_a_column_that_only_one_of_the_joined_sweeps_has_is_no_label():
    first = sweep(None, {"fov_deg": [70]}, solver=QUICK, extra=["budget_too_small"])
    first["budget_too_small"] = first["realization"] > 1
    second = sweep(None, {"power_dbm": [30, 40]}, solver=QUICK)
    joined = pd.concat([first, second])
    for table in joined, through_csv(joined, RNG):
        assert nv.summarize(table)["realizations"].tolist() == [5, 5, 5]


@pytest.mark.parametrize("dtype", [object, "category", "nullable"])
@pytest.mark.parametrize(
    ("reference", "other", "against"),
    [
        (None, 5e6, None),
        (np.nan, 5e6, pd.NA),
        (pd.NA, "a", np.nan),
        (5e6, None, 5_000_000),
        ("a", pd.NA, "a"),
        ((30, 35), (30, 40), (30, 35)),
        (35, (30, 40), 35),
        (False, True, False),
        (True, None, np.True_),
    ],
)
def test_any_label_can_be_the_reference_or_be_shared(reference, other, against, dtype):
    labels = pd.Series([reference, reference, other, other], dtype=object)
    labels = labels.convert_dtypes() if dtype == "nullable" else labels.astype(dtype)
    table = pd.DataFrame({"x": labels, "realization": [0, 1, 0, 1], "rate": [2, 4, 1, 2]})
    assert nv.compare(table, "x", against, of="rate")["change_percent"].tolist() == [-50]
    both = pd.concat([table.assign(method="old"), table.assign(method="new", rate=6)])
    assert nv.compare(both, "method", "old", of="rate")["change_percent"].tolist() == [100, 300]


@pytest.mark.parametrize(
    ("name", "of"),
    [("plain", "sum_rate_bps"), ("methods", "rate_bps"), ("joined", "min_rate_bps")],
)
def test_a_table_that_a_release_stored_keeps_its_summary(name, of):
    folder = Path(__file__).parents[1] / "released/fourth"
    expected = pd.read_csv(folder / f"{name}_summary.csv").assign(measure=of)
    pd.testing.assert_frame_equal(nv.summarize(pd.read_csv(folder / f"{name}.csv"), of), expected)


@pytest.mark.parametrize("step", [through_csv, through_excel, renumbered])
def test_pandas_row_numbers_are_no_axis(step):
    table = step(sweep(one_number), np.random.default_rng(0))
    assert table.shape[1] == 4
    assert nv.summarize(table, of="rate")["realizations"].tolist() == [5, 5]


def test_an_axis_may_be_called_index():
    table = sweep(lambda network, seed, index: {"rate": index}, {"index": [1.4, 1.5]})
    assert nv.summarize(table, of="rate")["mean"].tolist() == [1.4, 1.5]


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
    advice = re.search("as with (.*) or ", str(error.value))[1]
    assert nv.summarize(eval(advice), of="rate")["mean"].item() == 1


@pytest.mark.parametrize("label", ["ab", [1, 2]])
def test_users_who_stand_still_are_not_split_by_their_roles(label):
    def twice(network, seed):
        return pd.concat([each_user(network, 0).assign(method=each) for each in label])

    table = sweep(twice, {}, users=nv.drop_users(nv.Scenario(), 8, 1), n_users=8)
    joined = pd.concat(part for _, part in table.groupby("method"))
    for each in table, joined:
        assert nv.summarize(each, of="rate")["method"].tolist() == list(label)


def test_labelled_parts_that_share_no_drop_stay_apart():
    table = sweep(one_number, realizations=6)
    joined = table.assign(room=np.where(table["realization"] < 3, "a", "b"))
    with pytest.raises(ValueError, match=r"by=\['room'\]"):
        nv.summarize(joined, of="rate")
    assert nv.summarize(joined, of="rate", by=["room"])["realizations"].tolist() == [3] * 4


def status_of_a_drop(network, seed):
    is_odd = seed[1] % 2
    return {"rate": seed[1], "status": ["ok", "bad"][is_odd], "why": [None, "dark"][is_odd]}


def result_named_like_an_option(network, seed):
    return {"rate": seed[1], "cluster_size": 1 + seed[1] % 2}


def grade_of_each_user(network, seed):
    rates = [seed[1] - 1, seed[1] + 1]
    return pd.DataFrame({"user": [0, 1], "rate": rates, "grade": np.where(rates, "lit", "dark")})


def name_of_each_user(network, seed):
    return grade_of_each_user(network, seed).assign(grade=["desk", "door"])


@pytest.mark.parametrize(
    "experiment",
    [status_of_a_drop, result_named_like_an_option, grade_of_each_user, name_of_each_user],
)
def test_a_result_that_looks_like_a_label_never_divides_a_point(experiment):
    table = sweep(experiment)
    assert nv.summarize(table, of="rate")["mean"].tolist() == [2, 2]
    assert nv.compare(table, "power_dbm", 30, of="rate")["difference"].tolist() == [0]
    with pytest.raises(ValueError, match="divides the drops"):
        nv.summarize(through_csv(table, RNG), of="rate")


def test_users_may_have_names():
    table = sweep(lambda network, seed: pd.DataFrame({"user": ["ann", "bo"], "rate": [1, 3]}))
    for each in table, through_csv(table, RNG):
        assert nv.summarize(each, of="rate")["mean"].tolist() == [2, 2]


def test_methods_stay_apart_if_each_gives_its_worst_user():
    def worst(network, seed):
        return pd.DataFrame({"method": ["a", "b"], "user": [3, 2], "rate": [1, 3]})

    assert nv.summarize(sweep(worst, {}), of="rate")["mean"].tolist() == [1, 3]
