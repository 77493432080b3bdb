"""Saves solutions as .json or .mat files, and loads them. Both hold the same plain variables."""

import io
import json
import os
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from nomavlc_core import Network, constraints
from nomavlc_core.optics.blockage import checked_blockers
from nomavlc_core.optics.luminaire import Luminaire
from nomavlc_core.scenario import Scenario, as_stored, checked_users
from nomavlc_core.solution import Solution, build_solution, trace_frame
from nomavlc_core.support import checks
from nomavlc_core.support.checks.shapes import weights_array

from .._places import write_whole
from .arrays import load_mat

# Version 3 lacks some fields of the scenario and the weights, and 2 the receivers too.
FORMAT_VERSION = 4
_NOT_PLAIN_VARIABLES = ("scenario", "snr", "network", "trace")
_JSON_IN_MAT = ("scenario", "remarks")


def save_solution(solution: Solution, path: str | os.PathLike) -> None:
    """Write a solution with its network and scenario. Indices count from 0, in .mat files too.

    Args:
        solution: What `solve` returned.
        path: The file to write, which ends in .json or .mat. Its folder must exist.

    >>> import tempfile, nomavlc as nv
    >>> solution = nv.solve(nv.Network.from_positions(nv.Scenario(), [(1, 1), (4, 4)]))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_solution(solution, f"{folder}/room.json")
    ...     load_solution(f"{folder}/room.json").pairs.tolist()
    [[0, 0, -1], [3, 1, -1]]
    """
    from scipy.io import savemat  # slow to import

    checks.instance("solution", solution, Solution)
    file = Path(path).expanduser()
    ending = checks.choice(f"the ending of {file}", file.suffix.lower(), (".json", ".mat"))
    saved = {"format_version": FORMAT_VERSION, "scenario": asdict(solution.network.scenario)}
    for part in solution.network, solution:
        names = [field.name for field in fields(part) if field.name not in _NOT_PLAIN_VARIABLES]
        saved |= {name: getattr(part, name) for name in names}
    saved["strong_share"] = solution.strong_share
    if solution.trace is not None:
        saved["trace"] = solution.trace["objective"].to_numpy()
    saved = {name: value for name, value in saved.items() if value is not None}
    if ending == ".json":  # a line for each variable, where `indent` would give one to each number
        lines = [f'"{name}": {_as_json(value)}' for name, value in saved.items()]
        write_whole(file, ("{\n" + ",\n".join(lines) + "\n}\n").encode())
    else:
        stream = io.BytesIO()
        savemat(stream, saved | {name: _as_json(saved[name]) for name in _JSON_IN_MAT})
        write_whole(file, stream.getvalue())


def load_solution(path: str | os.PathLike) -> Solution:
    """Read what `save_solution` wrote. It is scored afresh, and refused if its rates differ.

    Args:
        path: The .json or .mat file. `save_solution` has an example.
    """
    file = Path(path).expanduser()
    ending = checks.choice(f"the ending of {file}", file.suffix.lower(), (".json", ".mat"))
    content = file.read_bytes()
    try:
        saved = json.loads(content) if ending == ".json" else load_mat(file)
        if ending == ".mat":
            saved |= {name: json.loads(saved[name].item()) for name in _JSON_IN_MAT}
        version = _scalar(saved["format_version"])
        if version in (2, 3, FORMAT_VERSION):
            return _solution_of(saved)
    except KeyError as error:
        raise ValueError(f"{file} is not a whole saved solution: it lacks {error}") from None
    except Exception as error:  # a damaged file fails in many ways
        raise ValueError(f"{file} is damaged, or is not a saved solution: {error}") from None
    raise ValueError(f"{file} has format_version {version!r}, so it needs a later nomavlc")


def _as_json(value: object) -> str:
    return json.dumps(value, default=lambda array: array.tolist())


def _scalar(value: object) -> Any:
    return np.asarray(value).item()


def _array(saved: dict[str, Any], name: str, *shape: int) -> Any:
    """MATLAB adds and drops axes of length 1, so we put them back. −1 stands for any length."""
    values = checks.finite_array(name, saved[name])
    if not values.size:
        return np.empty([max(length, 0) for length in shape])
    is_divisible = values.size % np.prod(shape) == 0
    if not is_divisible or values.reshape(shape).squeeze().shape != values.squeeze().shape:
        raise ValueError(f"{name} has shape {values.shape}, which does not fit the rest")
    return values.reshape(shape)


def _network_of(saved: dict[str, Any]) -> Network:
    # MATLAB reads null as [], and writes it back so.
    given: Any = {name: None if value == [] else value for name, value in saved["scenario"].items()}
    if given.get("led_positions_m") is not None:
        given["led_positions_m"] = np.atleast_2d(given["led_positions_m"])
    if lamp := given.get("luminaire"):
        planes_deg, angles_deg = tuple(lamp["planes_deg"]), tuple(lamp["angles_deg"])
        candela = tuple(map(tuple, lamp["candela"]))
        given["luminaire"] = Luminaire(lamp["name"], planes_deg, angles_deg, candela)
    scenario = Scenario(**as_stored(given))
    gains = _array(saved, "gains", scenario.n_leds, -1)
    n_leds, n_users = gains.shape
    known: Any = {"leds_placed": bool(_scalar(saved["leds_placed"])), "combining": "select"}
    if _scalar(saved["format_version"]) > 2:
        known["combining"] = _scalar(saved["combining"])
    if "users_m" in saved:
        known["users_m"] = checked_users(scenario, _array(saved, "users_m", n_users, 3))
    if "blockers" in saved:
        known["blockers"] = checked_blockers(scenario, _array(saved, "blockers", -1, 4))
    n_photodiodes = -1
    if "photodiode_gains" in saved:
        known["photodiode_gains"] = _array(saved, "photodiode_gains", -1, n_leds, n_users)
        n_photodiodes = len(known["photodiode_gains"])
    if "normals" in saved:
        known["normals"] = _array(saved, "normals", n_users, n_photodiodes, 3)
    return Network(scenario, gains, **known)


def _solution_of(saved: dict[str, Any]) -> Solution:
    network = _network_of(saved)
    # Users may have moved since they were paired, so the pairs need not suit these gains.
    rows = np.atleast_2d(saved["pairs"]) if np.size(saved["pairs"]) else saved["pairs"]
    pairs = constraints.checked_pairs(network, rows, fresh=False)
    allocation = _array(saved, "allocation", network.n_leds, -1)
    allocation = constraints.checked_allocation(network, pairs, allocation, comp=True)
    shares = constraints.checked_shares(pairs, _array(saved, "shares", *pairs[:, 1:].shape))
    weights = weights_array(saved.get("weights"), network.n_users)
    solution = build_solution(network, pairs, allocation, shares, weights)
    for name in "rates_bps", "led_of_user", "strong_share":
        stored, fresh = _array(saved, name, -1), getattr(solution, name)
        if stored.shape != fresh.shape or not np.allclose(stored, fresh, rtol=1e-6, atol=0):
            raise ValueError(f"its {name} do not follow from its gains and decisions")
    iterations = _scalar(saved["binding_iterations"])
    return replace(
        solution,
        rates_bps=_array(saved, "rates_bps", -1),
        binding_iterations=checks.integer("binding_iterations", iterations, 0, 10**9),
        binding_fell_back=bool(_scalar(saved["binding_fell_back"])),
        trace=trace_frame(_array(saved, "trace", -1)) if "trace" in saved else None,
        gap=checks.real("gap", _scalar(saved["gap"]), 0, np.inf) if "gap" in saved else None,
        remarks=tuple(map(str, saved["remarks"])),
    )
