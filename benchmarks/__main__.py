"""Print every benchmark, or those named: python -m benchmarks annealing bound"""

import sys

import pandas as pd

from . import beyond, figures, interface, optimal, scale, sharing, solvers

SECTIONS = {
    section.__name__: section
    for section in (
        *(solvers.annealing, solvers.others, solvers.quality, solvers.bound, solvers.warm),
        *(optimal.optimal, optimal.one_programme),
        *(beyond.exact, beyond.joint, beyond.link, beyond.known, beyond.tiny),
        *(sharing.time_share, sharing.office, sharing.ceiling, scale.experiment),
        *(beyond.mirrors, beyond.light),
        *(scale.sweeps, scale.cores, scale.large, scale.waiting, scale.refusals, solvers.readings),
        interface.interface,
        figures.figures,
    )
}

if unknown := set(sys.argv[1:]) - set(SECTIONS):
    sys.exit(f"no benchmark is named {sorted(unknown)}; choose from {list(SECTIONS)}")
for name in sys.argv[1:] or SECTIONS:
    print(f"\n{name}: {SECTIONS[name].__doc__}", flush=True)
    table = pd.DataFrame(SECTIONS[name]())
    print(table.to_string(index=False, float_format="{:.3g}".format, na_rep="-"), flush=True)
