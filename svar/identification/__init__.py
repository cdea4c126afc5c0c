"""From a VAR's residuals to the impact of one shock: a file for each method."""
