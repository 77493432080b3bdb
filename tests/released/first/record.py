"""What release 0.1.0 computed and stored. Run at that release, this wrote the files here."""

import json
import pickle
from pathlib import Path

import numpy as np

import nomavlc as nv


def cases():
    """Seeded rooms and methods, over the paper's sizes and past them."""
    for seed in range(60):
        rng = np.random.default_rng(seed)
        is_exact = seed % 4 == 3
        scenario = nv.Scenario(
            n_leds=rng.choice([1, 4, 4] if is_exact else [1, 4, 4, 9, 16]),
            n_subcarriers=rng.choice([8, 16] if is_exact else [8, 16, 32, 64]),
            power_dbm=rng.choice([30, 35, 45, 55]),
            fov_deg=rng.choice([45, 85]),
            noma_interference=rng.choice(["paper", "physical"]),
            sic="assumed",
        )
        users = nv.drop_users(scenario, 2 * rng.integers(1, 21), seed)
        options = {
            "solver": "exact" if is_exact else "annealing",
            "scheme": str(rng.choice(["not-imposed", "imposed"])),
            "binding": str(rng.choice(["greedy", "optimal"])),
            "pairing": str(rng.choice(["d-nlupa", "d-nlupa", "nlupa", "random"])),
        }
        yield nv.Network.from_positions(scenario, users), options | {"seed": seed}


def result(network, options):
    solution = nv.solve(network, **options)
    return [getattr(solution, name).tolist() for name in ("pairs", "allocation", "rates_bps")]


if __name__ == "__main__":
    here = Path(__file__).parent
    (here / "results.json").write_text(json.dumps([result(*case) for case in cases()]))
    room = nv.Scenario(led_positions_m=[(1, 1), (4, 4)], wall_reflectivity=0.5, power_dbm=40)
    network = nv.Network.from_positions(room, nv.drop_users(room, 6), blockers=[(2, 2)])
    stored = nv.solve(network, solver=nv.Annealing(200), scheme="imposed", trace=True)
    (here / "solution.pickle").write_bytes(pickle.dumps(stored))
    table = nv.sweep(nv.Scenario(), {"power_dbm": [30, 40]}, realizations=3)
    table.to_csv(here / "sweep.csv", index=False)
