"""What the explorer says about a trial, or about why there is none."""

import re

import numpy as np

from nomavlc_core import Solution

from ..solvers.search.base import had_too_few_evaluations
from .controls import CONTROLS
from .trial import Trial


def lowest_rate(trial: Trial) -> str:
    """The objective and who found it, and then what other solvers found in the same room."""
    sentence = f"The lowest rate is {_found(trial.solution, trial.solver)}."
    if not trial.earlier:
        return sentence
    others = ", ".join(_found(each, solver, unit="") for solver, each in trial.earlier.items())
    return f"{sentence} Before, in this room: {others}."


def own_rate(trial: Trial, user: int) -> str:
    """Where the picked user is and what it gets, and what the moves have changed."""
    x_m, y_m, _ = np.asarray(trial.solution.network.users_m)[user]
    rate = _mbps(trial.solution.rates_bps[user])
    sentence = f"User {user} at ({x_m:.2f}, {y_m:.2f}) m gets {rate} Mbit/s."
    if not trial.moves_m:
        return f"{sentence} Drag any user across the plan."
    own, lowest = _mbps(trial.unmoved.rates_bps[user]), _mbps(trial.unmoved.min_rate_bps)
    return f"{sentence} With nobody moved: {own} (◇), lowest rate {lowest}."


def remarks(solution: Solution) -> str:
    """Why there is an outage, no proof, or a poor result."""
    sentences = solution.notes
    if had_too_few_evaluations(solution):
        sentences.append("The search is too short for this room; try the joint solver.")
    return " ".join(sentences)


def changes(trial: Trial, start: dict[str, object]) -> list[str]:
    """What was set and who was moved since the start, so that one can get this trial again."""
    sentences = [f"The seed is {trial.settings['seed']}."]
    for name, (label, _) in CONTROLS.items():
        if name != "seed" and trial.settings[name] != start[name]:
            sentences.append(f"“{label}” was set to {trial.settings[name]}.")
    for user, (x_m, y_m) in trial.moves_m.items():
        sentences.append(f"User {user} was moved to ({x_m:.2f}, {y_m:.2f}) m.")
    return sentences


def failure(error: Exception) -> str:
    """A refusal, with the controls that it names, or else a fault."""
    if not isinstance(error, ValueError):
        return f"The explorer failed with {error!r}."
    words = re.findall(r"\w+", str(error))
    labels = [f"“{label}”" for name, (label, _) in CONTROLS.items() if name in words]
    return f"This cannot be solved: {error}. Change {' or '.join(labels) or 'a setting'} to go on."


def _found(solution: Solution, solver: str, unit: str = " Mbit/s") -> str:
    proof = ", not proved best" if solution.gap else ""
    return f"{_mbps(solution.min_rate_bps)}{unit} ({solver}{proof})"


def _mbps(rate_bps: float) -> str:
    return f"{rate_bps / 1e6:.3g}"
