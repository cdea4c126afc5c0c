"""Every way to identify a shock, with its name in prose."""

from types import MappingProxyType

IDENTIFICATIONS = MappingProxyType(
    {
        "recursive": "recursive",
        "blanchard-perotti": "Blanchard–Perotti",
        "proxy": "proxy VAR",
        "internal": "instrument ordered first",
    }
)
# The names of the variables that have a meaning here.
SPENDING, OUTPUT, TAXES = "g", "y", "t"
# Montiel Olea and Pflueger (2013): one instrument, a bias of 10% of the worst case, tested at 5%.
WEAK_F = 23.1
