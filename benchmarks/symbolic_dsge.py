"""SymbolicDSGE's side of `benchmarks.solver`. It runs in that library's own environment.

The first line of input is the model. Each later one lists parameters and steady states, and is
answered with the seconds that their solutions took, and the responses.
"""

import json
import sys
import time

import numpy as np
from SymbolicDSGE import DSGESolver, ModelParser

solver = DSGESolver(ModelParser.from_string(sys.stdin.readline()).get())
compiled = solver.compile()


for line in sys.stdin:
    horizons, points = json.loads(line)
    points = [(parameters, np.array(steady)) for parameters, steady in points]
    start = time.process_time()
    solutions = [solver.solve(compiled, parameters=p, ss_seed=steady) for p, steady in points]
    for solution in solutions:
        solution.irf(["shock"], horizons)
    seconds = time.process_time() - start
    # Its observables are slow, so they are left out of its time, and only compared.
    found = [solution.irf(["shock"], horizons, observables=True).y for solution in solutions]
    print(json.dumps([seconds, np.array(found).tolist()]), flush=True)
