"""The default study: Ravn, Schmitt-Grohé and Uribe (2012)."""

import pandas as pd

from model.study import Published, SimulationDesign, Study

_VARIABLES = ("g", "y", "c", "nxy", "e")

PUBLISHED = Published(
    citation="Ravn, Schmitt-Grohé and Uribe (2012)",
    sample="Australia, Canada, the United Kingdom and the United States over 1975–2005",
    countries=("AUS", "CAN", "GBR", "USA"),
    span=("1975Q1", "2005Q4"),
    multiplier="0.52",
    government_share=0.2,
    estimates={
        "two-country": {"theta_c": "0.52", "theta_g": "0.57", "rho": "0.9876"},  # Table 2
        "two-country-capital": {"theta_c": "0.53", "theta_g": "0.68", "rho": "0.95"},  # 8.4
    },
    errors={"theta_c": "0.08", "theta_g": "0.15", "rho": "0.03"},
    hp_estimates={"theta_c": "0.56", "theta_g": "0.48", "rho": "0.99"},  # footnote 15
    rule=pd.DataFrame(  # (50)
        [
            [0.656, -0.234, 0.0878, 0.0198, 0.0138],
            [0.156, 0.263, -0.18, -0.144, -0.0632],
            [0.134, -0.0348, 0.0671, 0.189, 0.0421],
            [-0.0385, 0.0349, 0.0494, -0.0632, -0.0451],
        ],
        columns=_VARIABLES,
    ),
)

SIMULATION = SimulationDesign(  # sections 8.4 and 8.5
    economy="two-country-capital",
    added="i",
    replaced="c",
    periods=512,
    shocks={
        "spending": ("sd_g", 0.2),
        "preference": ("sd_preference", 0.2),
        "productivity": ("sd_z", 0.6),
    },
)

DEFAULT_STUDY = Study(
    variables=_VARIABLES,
    signs={"y": 1, "c": 1, "nxy": -1, "e": 1},
    published=PUBLISHED,
    variants={  # sections 7.2, 8.1 and 8.2
        "superficial habits": {"deep": 0.0},
        "home bias": {"omega": 0.7},
        "less persistent habits": {"rho": 0.85},
    },
    watched=("e", "c"),
    simulation=SIMULATION,
    contenders={
        "deep habits": {"deep": 1.0},
        "superficial habits": {"deep": 0.0},
        "no habits": {"deep": 0.0, "theta_c": 0.0, "theta_g": 0.0, "rho": 0.0},
    },
)
