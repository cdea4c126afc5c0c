"""Where in its parameters an economy has a unique stable solution."""

from collections.abc import Mapping, Sequence

import pandas as pd

from model.errors import NoSteadyState, NoUniqueSolution
from model.language.economy import Economy
from model.solution.solve import solve
from svar import InputError

Axis = Mapping[str, Sequence[float]]


def determinacy_map(
    economy: Economy, *, rows: Axis, columns: Axis, parameters: Mapping[str, float] | None = None
) -> pd.DataFrame:
    """The verdict at each point of a grid, with `parameters` changed throughout.

    An axis maps a parameter to its values. Several parameters on one axis move together, and the
    first labels it. A verdict is "determinate", "indeterminate", "explosive", "rank" (the stable
    roots are right in number but do not fit the states) or "no steady state".
    """
    fixed = dict(parameters or {})
    names = [*rows, *columns, *fixed]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(
            f"{', '.join(twice)} is set twice. Name it in one of rows, columns and parameters."
        )
    down, across = _points(rows), _points(columns)
    verdicts = [
        [_verdict(economy, fixed | row | column) for column in across.to_dict("records")]
        for row in down.to_dict("records")
    ]
    return pd.DataFrame(verdicts, pd.Index(down.iloc[:, 0]), pd.Index(across.iloc[:, 0]))


def _points(axis: Axis) -> pd.DataFrame:
    lengths = {len(values) for values in axis.values()}
    if len(lengths) != 1 or 0 in lengths:
        raise InputError(
            "An axis of the map needs one or more parameters, each with the same number of "
            'values, as in {"theta": [0, 0.5], "theta_deep": [0, 0.5]}.'
        )
    return pd.DataFrame({name: list(values) for name, values in axis.items()}, dtype=float)


def _verdict(economy: Economy, parameters: Mapping[str, float]) -> str:
    try:
        solve(economy, parameters)
    except NoUniqueSolution as failure:
        return failure.verdict
    except NoSteadyState:
        return "no steady state"
    return "determinate"
