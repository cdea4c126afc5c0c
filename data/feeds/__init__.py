"""From the replies of FRED and the OECD to a panel with known sources."""
