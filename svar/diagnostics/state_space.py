"""A linear Gaussian process, the form in which a model is handed to the Monte Carlo."""

from dataclasses import dataclass

import numpy as np

from svar.errors import InputError


@dataclass(frozen=True, eq=False)
class StateSpace:
    """s_t = T s_{t-1} + R eps_t with eps ~ N(0, I), and observed_t = Z s_t.

    T is `transition`, R is `loading`, and Z is `observation`, with a row per name in `variables`.
    """

    transition: np.ndarray
    loading: np.ndarray
    observation: np.ndarray
    variables: tuple[str, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "variables", tuple(self.variables))
        for name in ("transition", "loading", "observation"):
            matrix = np.asarray(getattr(self, name), dtype=float)
            if matrix.ndim != 2 or not np.isfinite(matrix).all():
                raise InputError(f"The {name} must be a matrix of finite numbers.")
            object.__setattr__(self, name, matrix)
        states = len(self.transition)
        if (
            self.transition.shape != (states, states)
            or len(self.loading) != states
            or self.observation.shape != (len(self.variables), states)
        ):
            raise InputError(
                f"The transition {self.transition.shape}, loading {self.loading.shape} and "
                f"observation {self.observation.shape} must be states by states, states by "
                f"shocks, and {len(self.variables)} variables by states."
            )
