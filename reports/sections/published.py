"""What the 2012 paper prints, to be shown beside our results and never used to compute them."""

PAPER = "Ravn, Schmitt-Grohé and Uribe (2012)"
SAMPLE = "Australia, Canada, the United Kingdom and the United States over 1975–2005"

# The four findings: each variable's sign after a rise in spending.
SIGNS = {"y": 1, "c": 1, "nxy": -1, "e": 1}
MULTIPLIER = "0.52"
HP_ESTIMATES = "θᶜ = 0.56, θᵍ = 0.48 and ρ = 0.99"

# Estimate and standard error, by economy and parameter.
ESTIMATES = {
    "two-country": {
        "theta_c": ("0.52", "0.08"),
        "theta_g": ("0.57", "0.15"),
        "rho": ("0.9876", "0.03"),
    },
    "two-country-capital": {"theta_c": ("0.53", ""), "theta_g": ("0.68", ""), "rho": ("0.95", "")},
}
