"""Small economies with closed-form solutions."""

from model import Economy, Parameter, Shock, log


def _growth_equations(v, p, e):
    return {
        "euler": (1 / v.c, p.beta * p.alpha * v.y(+1) / v.k / v.c(+1)),
        "output": (v.y, v.z * v.k(-1) ** p.alpha),
        "resources": (v.c + v.k, v.y),
        "technology": (log(v.z), p.rho * log(v.z(-1)) + e.z),
    }


def _growth_steady_state(p):
    k = (p.alpha * p.beta) ** (1 / (1 - p.alpha))
    return {"k": k, "y": k**p.alpha, "c": k**p.alpha - k, "z": 1.0}


# Log utility and full depreciation: log c = log y = log z + alpha log k(-1), up to constants.
GROWTH = Economy(
    name="growth",
    parameters={
        "alpha": Parameter(0.3, "capital share", 0.05, 0.9),
        "beta": 0.96,
        "rho": Parameter(0.9, "persistence", 0, 1),
    },
    shocks={"z": Shock(0.01)},
    equations=_growth_equations,
    steady_state=_growth_steady_state,
    observables=lambda v, p: {"z": log(v.z), "c": log(v.c), "k": log(v.k)},
    estimated=("alpha", "rho"),
)


def linear(equations, variables, *, shocks=("u",), **parameters):
    """An economy of linear equations around zero, observed as it is."""
    return Economy(
        name="linear",
        parameters=parameters,
        shocks={name: Shock(0.01) for name in shocks},
        equations=equations,
        steady_state=lambda p: dict.fromkeys(variables, 0.0),
        observables=lambda v, p: {name: v[name] for name in variables},
    )


# x = a E x(+1) + z has the solution x = z / (1 - a rho) when |a| < 1.
PRESENT_VALUE = linear(
    lambda v, p, e: {"x": (v.x, p.a * v.x(+1) + v.z), "z": (v.z, p.rho * v.z(-1) + e.u)},
    ["x", "z"],
    a=0.5,
    rho=0.8,
)


def driven(output, level, **parameters):
    """An autoregressive g, and y with the equation `output(v, p)` and the steady state `level`."""
    return Economy(
        name="driven",
        parameters={"rho": 0.9, **parameters},
        shocks={"g": Shock(0.01)},
        equations=lambda v, p, e: {
            "spending": (v.g, p.rho * v.g(-1) + e.g),
            "output": output(v, p),
        },
        steady_state=lambda p: {"g": 0, "y": level},
        observables=lambda v, p: {"g": v.g, "y": v.y},
    )
