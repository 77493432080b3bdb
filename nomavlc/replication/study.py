"""`nomavlc readings`: every claim under every reading, on as many drops as it needs.

A reading is one interpretation of what the paper leaves open; `choices.py` lists them.
"""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, NamedTuple

import pandas as pd

from ..experiments.summary import half_width
from . import claims, complexity
from . import verdicts as v
from .choices import CHOICES, CROSSED, Reading, all_readings
from .trials import GRID, Trials

DROPS = (100, 200, 400, 800)  # the paper's number, and then more while a claim is undecided
_SAMPLE_DROPS = 5

# Sets of choices, by what they can affect.
_AFFECT_ROOM = {"led_layout", "receiver_height_m"}
_AFFECT_RATES = {
    *CROSSED,
    "spread_limit",
    "noma_interference",
    "subcarriers",
    "small_spread",
    "new_best",
}
# With 20 users who all see every LED, outages are too rare to be met.
_AFFECT_OUTAGES_TOO = _AFFECT_RATES | {"outages"}


class Test(NamedTuple):
    """How to judge one claim, and the choices under which it is judged anew."""

    figure: str
    choices: set[str]
    judge: Callable[[Trials], v.Finding]
    drops_factor: int = 1


def _good_solution(trials: Trials) -> v.Finding:
    return claims.good_solution(trials.rates(trials.annealing_and_optimum()))


def _second_best_led(trials: Trials) -> v.Finding:
    return claims.second_best_led(trials.bindings(GRID["n_users"], trials.reading.binding))


def _closer_with_nine_leds(trials: Trials) -> v.Finding:
    return claims.closer_with_nine_leds(trials.rates(trials.users()), trials.reading.closeness)


def _test_along(figure: str, column: str, choices: set[str], claim: Callable, *more: str) -> Test:
    """A claim on the curves of one of Figs. 7 to 10. It takes their rates, and any `more`."""
    return Test(figure, choices, lambda trials: claim(trials.rates(trials.along(column)), *more))


def _angle_tests(figure: str, column: str, choices: set[str]) -> list[Test]:
    both = claims.rate_falls_with_angle, claims.fall_is_slight
    return [_test_along(figure, column, choices, claim, column) for claim in both]


def _high_room_test(kind: str) -> Test:
    def judge(trials: Trials) -> v.Finding:
        rates = trials.rates(trials.along("room_height_m"))
        return claims.together_in_a_high_room(rates, kind, trials.reading.closeness)

    return Test("10", _AFFECT_RATES | {"closeness"}, judge)


TESTS = [
    Test(
        "3",
        _AFFECT_OUTAGES_TOO | {"tabu_list"},
        lambda t: claims.similar_rates(t.rates(t.both_searches())),
    ),
    Test("4", _AFFECT_RATES, lambda t: claims.negative_values(t.annealing_runs())),
    Test("4", _AFFECT_RATES, lambda t: claims.settles(t.annealing_runs())),
    # The exact solver cannot let each LED pick from all K subcarriers.
    Test("4", _AFFECT_RATES - {"subcarriers"}, _good_solution),
    Test(
        "5",
        _AFFECT_ROOM | {"binding_draw"},
        lambda t: claims.few_iterations(t.bindings(GRID["n_users"])),
    ),
    Test(
        "5",
        {"binding_draw"},
        lambda t: claims.counts_of_iterations(t.bindings([10])),
        drops_factor=20,  # the binding alone is quick
    ),
    Test(
        "6–10", _AFFECT_OUTAGES_TOO, lambda t: claims.imposing_lowers_rate(t.rates(t.every_point()))
    ),
    Test("6", _AFFECT_ROOM | {"binding", "binding_draw"}, _second_best_led),
    Test("6", _AFFECT_RATES, lambda t: claims.imposing_saves(t.users())),
    Test("6", _AFFECT_OUTAGES_TOO, lambda t: claims.rate_falls_with_users(t.rates(t.users()))),
    Test("6", _AFFECT_OUTAGES_TOO, lambda t: claims.more_subcarriers_lose(t.rates(t.users()))),
    Test("6", _AFFECT_OUTAGES_TOO | {"closeness"}, _closer_with_nine_leds),
    *_angle_tests("7", "semi_angle_deg", _AFFECT_RATES | {"angles"}),
    *_angle_tests("8", "fov_deg", _AFFECT_OUTAGES_TOO | {"angles"}),
    _test_along("9", "power_dbm", _AFFECT_RATES, claims.few_subcarriers_win),
    _test_along("9", "power_dbm", _AFFECT_RATES, claims.many_subcarriers_win),
    _test_along("10", "room_height_m", _AFFECT_RATES, claims.rate_falls_with_height),
    _high_room_test("scheme"),
    _high_room_test("n_subcarriers"),
    Test("IV-D", set(), lambda _: complexity.binding_growth()),
    Test("IV-D", set(), lambda _: complexity.pairing_growth()),
]


def result_of(test: Test, reading: Reading, **compute: Any) -> dict[str, Any]:
    """One claim under one reading. `compute` has the cache and the scheduler of `sweep`."""
    for usual_drops in DROPS:
        drops = test.drops_factor * usual_drops
        found = test.judge(Trials(reading, drops, compute))
        if found.verdict != v.INCONCLUSIVE:
            break
    effect, low, high = (round(number, 2) + 0.0 for number in found.effect)  # never −0.0
    return {
        "figure": test.figure,
        "claim": found.claim,
        "verdict": found.verdict,
        "effect": effect,
        "ci_low": low,
        "ci_high": high,
        "drops": drops,
        "measure": found.measure,
        "exceptions": found.exceptions,
        "holds_over": found.holds_over,
    }


def judge_all(tell: Callable[[str], object] = print, **compute: Any) -> pd.DataFrame:
    """data/readings.csv: a row for each reading and claim.

    If a reading differs from an earlier one only in choices that are not tried on the claim, its
    row repeats that result and names that reading in `same_as`.
    """
    readings = all_readings()
    first_with: dict[tuple[int, Reading], tuple[str, dict]] = {}
    rows = []
    for name, reading in readings.items():
        tell(f"Reading {name} of {len(readings)}: {reading}")
        for number, test in enumerate(TESTS):
            tried = {key: value for key, value in reading.departures.items() if key in test.choices}
            case = number, Reading(**tried)
            if case not in first_with:
                first_with[case] = name, result_of(test, Reading(**tried), **compute)
            first, result = first_with[case]
            same_as = "" if first == name else first
            rows.append({"reading": name, **asdict(reading), **result, "same_as": same_as})
    return pd.DataFrame(rows)


def sample(**compute: Any) -> pd.DataFrame:
    """data/readings_sample.csv: a few effects, cheap enough for the tests to recompute.

    It has every claim under our default, and each other choice on the last claim that it bears on.
    If the code moves these, the study is out of date.
    """
    cases = [("none", Reading(), test) for test in TESTS]
    for name, choice in CHOICES.items():
        test = [test for test in TESTS if name in test.choices][-1]
        cases.append((name, Reading(**{name: choice.other}), test))
    rows = []
    for name, reading, test in cases:
        found = test.judge(Trials(reading, test.drops_factor * _SAMPLE_DROPS, compute))
        effect = round(found.effect.value, 2) + 0.0
        rows.append({"choice": name, "figure": test.figure, "claim": found.claim, "effect": effect})
    return pd.DataFrame(rows)


SIZE_CHOICES = ["led_layout", "receiver_height_m", "spread_limit", "noma_interference"]


def sizes_of(name: str, drops: int = DROPS[0], **compute: Any) -> list[dict]:
    """Rows of data/readings_sizes.csv: what we say of the method, in per cent, at L=4 and K=16."""
    reading = all_readings()[name]
    trials = Trials(reading, drops, compute)

    def measured(column: str = "min_rate_bps", **options: Any) -> pd.DataFrame:
        options.setdefault("solver", reading.annealing())
        table = trials.sweep({}, extra=["noma_pairs", "sic_failures"], **options)
        return v.measure_by_drop(table, column)

    def shortfall(power_dbm: float) -> pd.DataFrame:
        optimum = measured(solver="exact", power_dbm=power_dbm)
        return 1 - v.ratio(measured(power_dbm=power_dbm), optimum)

    freely = v.ratio(measured(solver="optimal"), measured(solver="exact"))
    loud = {"n_users": 40, "power_dbm": 50}
    undecodable = v.ratio(measured("sic_failures", **loud), measured("noma_pairs", **loud))
    shares = {
        "annealing's shortfall at 35 dBm": shortfall(35),
        "annealing's shortfall at 55 dBm": shortfall(55),
        "gain from choosing the LEDs and pairs too": freely - 1,
        "undecodable pairs at N = 40 and 50 dBm": undecodable,
    }
    choices = {choice: getattr(reading, choice) for choice in SIZE_CHOICES}
    rows = []
    for quantity, share in shares.items():
        percent = 100 * share.iloc[0]
        size = {
            "percent": round(percent.mean(), 1) + 0.0,
            "margin": round(half_width(percent.std(), drops), 1),
        }
        rows.append({"reading": name, **choices, "quantity": quantity, **size})
    return rows


def all_sizes(**compute: Any) -> pd.DataFrame:
    """data/readings_sizes.csv, for the readings that differ from ours only in `SIZE_CHOICES`."""
    rows = []
    for name, reading in all_readings().items():
        if reading.departures.keys() <= set(SIZE_CHOICES):
            rows += sizes_of(name, **compute)
    return pd.DataFrame(rows)
