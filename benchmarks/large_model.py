"""Time and memory for a Dynare file of 6 and of 60 countries, on one core."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import model
from benchmarks.measure import peak_megabytes

COUNTRIES, ROUNDS = (6, 60), 3

# Complete markets tie all countries together. The steady state is searched for from `initval`.
WORLD = """
parameters alpha beta delta rho cost;
alpha = 0.33; beta = 0.99; delta = 0.025; rho = 0.9; cost = 2;
var lambda;
@#for j in 1:N
var y@{j} c@{j} k@{j} i@{j} h@{j} w@{j} q@{j} z@{j};
varexo e@{j};
@#endfor
model;
@#for j in 1:N
  y@{j} = exp(z@{j})*k@{j}(-1)^alpha*h@{j}^(1 - alpha);
  1/c@{j} = lambda;
  w@{j} = (1 - alpha)*y@{j}/h@{j};
  h@{j}^2 = lambda*w@{j};
  k@{j} = (1 - delta)*k@{j}(-1) + i@{j};
  q@{j} = 1 + cost*(i@{j}/k@{j}(-1) - delta);
  lambda*q@{j} = beta*lambda(+1)*(alpha*y@{j}(+1)/k@{j} + (1 - delta)*q@{j}(+1));
  z@{j} = rho*z@{j}(-1) + 0.05*z@{mod(j, N) + 1}(-1) + e@{j};
@#endfor
  0 =
@#for j in 1:N
  + y@{j} - c@{j} - i@{j}
@#endfor
  ;
end;
initval;
  lambda = 0.5;
@#for j in 1:N
  y@{j} = 3; c@{j} = 2; k@{j} = 25; i@{j} = 0.6; h@{j} = 1; w@{j} = 2; q@{j} = 1;
@#endfor
end;
shocks;
@#for j in 1:N
  var e@{j}; stderr 0.01;
@#endfor
end;
"""


def write_world(folder: str | Path, countries: int, turn: int = 0) -> Path:
    """Each turn's file differs a little, so that none finds another's derivatives."""
    path = Path(folder, "world.mod")
    path.write_text(f"@#define N = {countries}\n{WORLD}".replace("0.05*", f"0.05{turn}*"))
    return path


def measure(path: Path) -> list[float]:
    seconds = []

    def step(work: Callable[[], Any]) -> Any:
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
        return result

    economy = step(lambda: model.get_economy(path))
    step(lambda: model.solve(economy))
    solution = step(lambda: model.solve(economy, {"alpha": 0.34}))
    step(lambda: solution.responses("e1"))
    step(lambda: model.moments(solution))
    return seconds


def main() -> None:
    print(
        "| Variables | Read, s | First solution | Next solution | Responses | Moments | Peak MB |"
    )
    print("|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for count in COUNTRIES:
            turns = [measure(write_world(folder, count, turn)) for turn in range(ROUNDS)]
            path = write_world(folder, count, ROUNDS)
            peak = peak_megabytes(lambda path=path: measure(path))
            times = " | ".join(f"{x:.4f}" for x in np.min(turns, axis=0))
            print(f"| {8 * count + 1} | {times} | {peak:.0f} |")
    print(f"\nThe best of {ROUNDS} runs. The first solution includes all derivatives.")


if __name__ == "__main__":
    main()
